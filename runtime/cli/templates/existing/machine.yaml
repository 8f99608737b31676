version: 1
name: __NAME__
# Read where it is: save in your editor, then `takt ctl reload`.
program: __PROGRAM__
io_map: io-map.yaml
