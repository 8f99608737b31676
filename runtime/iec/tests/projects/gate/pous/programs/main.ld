PROGRAM main
VAR
	Button : bool AT %IX0.0;
	Loop : bool AT %IX0.1; (* A vehicle is on the loop *)
	Open : bool AT %QX0.0;
	Hold : TON;
END_VAR

VAR_EXTERNAL
	HoldTime : time;
END_VAR

{
  "name": "main",
  "rungs": [
    {
      "comment": "The button or a vehicle opens the gate",
      "nodes": [
        {"id": "left", "type": "powerRail", "position": {"x": 0, "y": 30}, "width": 3, "height": 40, "data": {"numericId": "1", "variant": "left", "inputHandles": [], "outputHandles": [{"id": "left-rail", "relPosition": {"x": 3, "y": 20}}]}},
        {"id": "right", "type": "powerRail", "position": {"x": 460, "y": 30}, "width": 3, "height": 40, "data": {"numericId": "2", "variant": "right", "inputHandles": [{"id": "right-rail", "relPosition": {"x": 0, "y": 20}}], "outputHandles": []}},
        {"id": "open", "type": "parallel", "position": {"x": 30, "y": 49}, "width": 4, "height": 2, "data": {"numericId": "3", "type": "open", "inputHandles": [], "outputHandles": []}},
        {"id": "a", "type": "contact", "position": {"x": 80, "y": 38}, "width": 24, "height": 24, "data": {"numericId": "4", "variant": "risingEdge", "variable": {"name": "Button"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}},
        {"id": "b", "type": "contact", "position": {"x": 80, "y": 108}, "width": 24, "height": 24, "data": {"numericId": "5", "variant": "default", "variable": {"name": "Loop"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}},
        {"id": "close", "type": "parallel", "position": {"x": 150, "y": 49}, "width": 4, "height": 2, "data": {"numericId": "6", "type": "close", "inputHandles": [], "outputHandles": []}},
        {"id": "c", "type": "coil", "position": {"x": 380, "y": 38}, "width": 24, "height": 24, "data": {"numericId": "7", "variant": "set", "variable": {"name": "Open"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}}
      ],
      "edges": [
        {"source": "left", "sourceHandle": "left-rail", "target": "open", "targetHandle": "input"},
        {"source": "open", "sourceHandle": "output-right", "target": "a", "targetHandle": "input"},
        {"source": "open", "sourceHandle": "output-down", "target": "b", "targetHandle": "input"},
        {"source": "a", "sourceHandle": "output", "target": "close", "targetHandle": "input"},
        {"source": "b", "sourceHandle": "output", "target": "close", "targetHandle": "input-down"},
        {"source": "close", "sourceHandle": "output-right", "target": "c", "targetHandle": "input"},
        {"source": "c", "sourceHandle": "output", "target": "right", "targetHandle": "right-rail"}
      ]
    },
    {
      "comment": "It closes once the loop has been free for a while",
      "nodes": [
        {"id": "left", "type": "powerRail", "position": {"x": 0, "y": 30}, "width": 3, "height": 40, "data": {"numericId": "8", "variant": "left", "inputHandles": [], "outputHandles": [{"id": "left-rail", "relPosition": {"x": 3, "y": 20}}]}},
        {"id": "right", "type": "powerRail", "position": {"x": 460, "y": 30}, "width": 3, "height": 40, "data": {"numericId": "9", "variant": "right", "inputHandles": [{"id": "right-rail", "relPosition": {"x": 0, "y": 20}}], "outputHandles": []}},
        {"id": "a", "type": "contact", "position": {"x": 40, "y": 38}, "width": 24, "height": 24, "data": {"numericId": "10", "variant": "default", "variable": {"name": "Open"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}},
        {"id": "b", "type": "contact", "position": {"x": 110, "y": 38}, "width": 24, "height": 24, "data": {"numericId": "11", "variant": "negated", "variable": {"name": "Loop"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}},
        {"id": "t", "type": "block", "position": {"x": 200, "y": 14}, "width": 66, "height": 100, "data": {"numericId": "12", "variant": {"name": "TON", "type": "function-block"}, "variable": {"name": "Hold"}, "inputHandles": [{"id": "IN", "relPosition": {"x": 0, "y": 36}}, {"id": "PT", "relPosition": {"x": 0, "y": 76}}], "outputHandles": [{"id": "Q", "relPosition": {"x": 66, "y": 36}}, {"id": "ET", "relPosition": {"x": 66, "y": 76}}]}},
        {"id": "pt", "type": "variable", "position": {"x": 90, "y": 74}, "width": 80, "height": 32, "data": {"numericId": "13", "variant": "input", "variable": {"name": "HoldTime"}, "block": {"id": "t", "handleId": "PT"}, "inputHandles": [], "outputHandles": [{"id": "output", "relPosition": {"x": 80, "y": 16}}]}},
        {"id": "et", "type": "variable", "position": {"x": 296, "y": 74}, "width": 80, "height": 32, "data": {"numericId": "14", "variant": "output", "variable": {"name": ""}, "block": {"id": "t", "handleId": "ET"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 16}}], "outputHandles": []}},
        {"id": "c", "type": "coil", "position": {"x": 380, "y": 38}, "width": 24, "height": 24, "data": {"numericId": "15", "variant": "reset", "variable": {"name": "Open"}, "inputHandles": [{"id": "input", "relPosition": {"x": 0, "y": 12}}], "outputHandles": [{"id": "output", "relPosition": {"x": 24, "y": 12}}]}}
      ],
      "edges": [
        {"source": "left", "sourceHandle": "left-rail", "target": "a", "targetHandle": "input"},
        {"source": "a", "sourceHandle": "output", "target": "b", "targetHandle": "input"},
        {"source": "b", "sourceHandle": "output", "target": "t", "targetHandle": "IN"},
        {"source": "pt", "sourceHandle": "output", "target": "t", "targetHandle": "PT"},
        {"source": "t", "sourceHandle": "ET", "target": "et", "targetHandle": "input"},
        {"source": "t", "sourceHandle": "Q", "target": "c", "targetHandle": "input"},
        {"source": "c", "sourceHandle": "output", "target": "right", "targetHandle": "right-rail"}
      ]
    }
  ]
}
END_PROGRAM
