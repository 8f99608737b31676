use serde_json::json;

use super::*;

crate::keys! {
    LIGHT {
        /// In per cent
        level [required]: Whole<u8>(1, 100),
        /// How it shines
        r#type: Choice<u8>(&[("steady", 0), ("slow-flash", 1), ("true", 2)]),
    }
    TOWER {
        /// From the top down
        lights [alias "tiers"]: List(&LIGHT),
    }
}

type Light = (Option<u8>, Option<u8>);

fn read(text: &'static str) -> Result<Vec<Light>, Diagnostics> {
    let document = Document::open(Files::Bundled(vec![("f", text)].leak()), "f".as_ref(), None)?;
    let lights = document.top(&TOWER).each(TOWER.lights).into_iter().map(Item::section);
    let lights = lights.map(|light| (light.read(LIGHT.level), light.read(LIGHT.r#type))).collect();
    document.finish(Some(lights))
}

#[test]
fn one_table_gives_the_reader_and_the_schema_their_names_ranges_and_choices() {
    let lights = "version: 1\nTiers: [{ level: 100, type: Slow Flash }, { level: 1, type: Yes }]";
    assert_eq!(read(lights), Ok(vec![(Some(100), Some(1)), (Some(1), Some(2))]));
    let refusal = |text| read(text).unwrap_err().to_string();
    assert!(refusal("version: 1\nlights: { level: 101 }").contains("from 1 to 100"));
    assert!(refusal("version: 1\nlights: { type: steady }").contains("help: In per cent"));
    assert!(refusal("lights: { level: 1 }").contains("`version` is missing"));

    let schema = keys::schema("A tower", &TOWER);
    assert_eq!(schema["required"], json!(["version"]));
    assert_eq!(schema["properties"]["lights"], schema["properties"]["tiers"]);
    let light = &schema["properties"]["lights"]["anyOf"][0];
    let [level, kind] = ["level", "type"].map(|key| &light["properties"][key]);
    assert_eq!(
        [&light["required"], &light["additionalProperties"]],
        [&json!(["level"]), &json!(false)]
    );
    assert_eq!([&level["minimum"], &level["maximum"]], [1, 100]);
    assert_eq!(level["description"], "In per cent");
    assert_eq!(kind["enum"], json!(["steady", "slow-flash", true, "true"]));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "`level` is not in the key table of the file"]
fn a_key_cannot_be_read_where_the_schema_does_not_have_it() {
    let document = Document::open(Files::Bundled(&[("f", "version: 1")]), "f".as_ref(), None);
    document.unwrap().top(&TOWER).read(LIGHT.level);
}

#[test]
fn a_leading_bang_or_percent_is_text_and_yamls_own_keep_their_meaning() {
    let text = "%YAML 1.1\n---\na: !x\nb: ! x AND !y\n%IX0.0: 5 %\nc: !!str 010\nd: |\n  x AT %QX0.1 != 2\n";
    let files = Files::Bundled(vec![("f", text)].leak());
    let document = Document::open(files, "f".as_ref(), None).unwrap();
    let entries = document.root(&keys::Scalar).entries().into_iter();
    assert_eq!(
        entries.map(|entry| (entry.key, entry.text().unwrap())).collect::<Vec<_>>(),
        [
            ("a", "!x"),
            ("b", "! x AND !y"),
            ("%IX0.0", "5 %"),
            ("c", "010"),
            ("d", "x AT %QX0.1 != 2")
        ]
    );
}
