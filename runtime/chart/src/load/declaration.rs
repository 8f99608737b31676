//! The type of a declared value: elementary, or an array or a structure of such.

use std::ops::RangeInclusive;

use takt_config::reader::{Item, Section};
use takt_core::runtime::DataType;
use takt_core::units::{Dimension, Unit, parse_integer};
use takt_core::{Field, IntegerType, Kind, Label, Scalar};

use super::names::{MOST_VALUES, Numbers, doc, entries, value_name};
use super::scope::type_of;
use crate::expression::{Role, Type};
use crate::keys::{COMPOUND, MEMBER, TYPE_NAMES, VALUE};

/// Of a text whose length is not given, as in IEC 61131-3.
const USUAL_LENGTH: u8 = 80;

fn named_kind(item: Item<'_>) -> Option<(Kind, Unit)> {
    let text = item.text()?.to_lowercase();
    if let Some((name @ ("text" | "string"), length)) = text.replace(' ', "").split_once(['(', '['])
    {
        let length =
            length.strip_suffix([')', ']']).and_then(|it| it.parse().ok()).filter(|&it| it > 0);
        let length = length
            .or_else(|| item.fail(format!("expected a length from 1 to 255, as in {name}(20)")))?;
        return Some((Kind::Text(length), Unit::default()));
    } else if text.starts_with("array") {
        return item.fail("give the type of an element here, and the indices as `array: 1..4`");
    }
    let (real, text, time) =
        (f64::kind(), Kind::Text(USUAL_LENGTH), Kind::Quantity(Dimension::Time));
    let kinds = [Kind::Bool, Kind::Count, real.clone(), real, time, text.clone(), text];
    let integers = IntegerType::ALL.map(|integer| (integer.name(), Kind::Integer(integer)));
    let kind = item.one_of(TYPE_NAMES.into_iter().zip(kinds).chain(integers))?;
    let unit = Unit::parse(kind.dimension().si_symbol()).unwrap_or_default();
    Some((kind, unit))
}

/// An elementary value. Its kind follows from `unit`, `options` or `type`, or else is `usual`.
pub(super) fn field(section: &Section<'_>, usual: Kind) -> Field {
    let unit = section.get(VALUE.unit).and_then(|item| {
        let unit = item.parse(Unit::parse)?;
        let dimension = unit.dimension().or_else(|| {
            item.fail("Takt has no such quantity; an expression can work it out from others")
        })?;
        Some((Kind::Quantity(dimension), unit))
    });
    let options = section.get(VALUE.options).map(|list| {
        let mut numbers = Numbers::up_to(u16::MAX);
        let options = entries(Some(list), MOST_VALUES).into_iter();
        let options: Vec<_> = options
            .filter_map(|it| Some(Label::new(numbers.claim(it, it.key)?, it.key, "")))
            .collect();
        if options.is_empty() {
            list.fail::<()>("expected names with their numbers");
        }
        (Kind::Choice(options), Unit::default())
    });
    let mut given =
        [unit, options, section.get(VALUE.r#type).and_then(named_kind)].into_iter().flatten();
    let (kind, unit) = given.next().unwrap_or((usual, Unit::default()));
    if given.next().is_some() {
        section.item.fail::<()>("give only one of `unit`, `options` and `type`");
    }
    Field::in_unit(value_name(section.item, section.item.key), doc(section), kind, unit)
}

/// `1..8`, or `8` for the same.
pub(super) fn indices(item: Item<'_>) -> Option<RangeInclusive<i64>> {
    let text = item.text()?;
    let (first, last) = text.split_once("..").unwrap_or(("1", text));
    let [first, last] = [first, last]
        .map(|it| parse_integer(it).ok().and_then(|it| i32::try_from(it).ok()).map(i64::from));
    let range =
        first.zip(last).filter(|(first, last)| (0..MOST_VALUES as i64).contains(&(last - first)));
    range
        .map(|(first, last)| first..=last)
        .or_else(|| item.fail(format!("expected indices such as 1..4, {MOST_VALUES} at most")))
}

pub(super) fn array_of(
    element: DataType,
    indices: RangeInclusive<i64>,
    item: Item<'_>,
) -> Option<DataType> {
    DataType::array(element, vec![indices]).map_or_else(|cause| item.fail(cause), Some)
}

/// One of the elementary values of a [`Declaration`].
#[derive(Clone)]
pub(super) struct Leaf<'f> {
    /// Named by its path: `zones[2].level`.
    pub(super) field: Field,
    pub(super) default: Option<Item<'f>>,
}

pub(super) struct Declaration<'f> {
    pub(super) name: &'f str,
    pub(super) data_type: DataType,
    pub(super) leaves: Vec<Leaf<'f>>,
}

impl<'f> Declaration<'f> {
    /// A bool with no more to it than its name.
    pub(super) fn bool(item: Item<'f>) -> Option<Self> {
        let name = value_name(item, item.text()?);
        let field = Field::in_unit(name, "", Kind::Bool, Unit::default());
        Some(Self { name, data_type: DataType::Bool, leaves: vec![Leaf { field, default: None }] })
    }

    /// `default` has one value for all its elements, or one for each.
    pub(super) fn read(
        section: &Section<'f>,
        default: Option<Item<'f>>,
        role: Role,
    ) -> Option<Self> {
        let mut whole = match section.get(COMPOUND.members) {
            Some(members) => Self::structure(section, members, role)?,
            None => Self::elementary(section, role),
        };
        whole = whole.repeated(section.get(COMPOUND.array))?;
        whole.start_as(default);
        for (leaf, part) in whole.leaves.iter_mut().zip(whole.data_type.leaves(whole.name)) {
            leaf.field.name = part.path;
        }
        Some(whole)
    }

    fn elementary(section: &Section<'f>, role: Role) -> Self {
        let field = field(section, Kind::Bool);
        let data_type = match (&field.kind, role) {
            (Kind::Count, Role::Variable) => DataType::Subrange(IntegerType::Lint, 0, i64::MAX),
            _ => field.kind.data_type(),
        };
        Self { name: section.item.key, data_type, leaves: vec![Leaf { field, default: None }] }
    }

    fn structure(section: &Section<'f>, list: Item<'f>, role: Role) -> Option<Self> {
        let (name, doc) = (value_name(section.item, section.item.key), doc(section));
        let (mut members, mut leaves) = (Vec::<(String, DataType)>::new(), Vec::new());
        for section in entries(Some(list), MOST_VALUES).into_iter().map(Item::section) {
            let mut member =
                Self::elementary(&section, role).repeated(section.get(MEMBER.array))?;
            member.start_as(section.get(MEMBER.default));
            if members.iter().any(|(other, _)| other.eq_ignore_ascii_case(member.name)) {
                section.item.fail::<()>("another member has that name");
            }
            members.push((member.name.into(), member.data_type));
            leaves.append(&mut member.leaves);
            if leaves.len() > MOST_VALUES {
                break;
            }
        }
        leaves
            .iter_mut()
            .filter(|leaf| leaf.field.doc.is_empty())
            .for_each(|leaf| leaf.field.doc = doc.into());
        let data_type = DataType::structure("STRUCT", members)
            .ok()
            .filter(|_| (1..=MOST_VALUES).contains(&leaves.len()));
        let data_type =
            data_type.or_else(|| list.fail(format!("expected from 1 to {MOST_VALUES} values")))?;
        Some(Self { name, data_type, leaves })
    }

    fn repeated(self, array: Option<Item<'_>>) -> Option<Self> {
        let Some(item) = array else { return Some(self) };
        let indices = indices(item)?;
        let count = indices.clone().count() * self.leaves.len();
        if count > MOST_VALUES {
            return item.fail(format!("it has more than the limit of {MOST_VALUES} values"));
        }
        let data_type = array_of(self.data_type, indices, item)?;
        Some(Self {
            data_type,
            leaves: self.leaves.into_iter().cycle().take(count).collect(),
            ..self
        })
    }

    fn start_as(&mut self, default: Option<Item<'f>>) {
        let Some(default) = default else { return };
        let (values, count) = (default.list(), self.leaves.len());
        if values.len() != 1 && values.len() != count {
            default.fail::<()>(if count == 1 {
                "expected a single value".into()
            } else {
                format!("expected one value for all, or a list of {count}")
            });
        }
        for (leaf, value) in self.leaves.iter_mut().zip(values.into_iter().cycle()) {
            leaf.default = Some(value);
        }
    }

    pub(super) fn types(&self) -> Vec<Type> {
        self.leaves.iter().map(|leaf| type_of(&leaf.field)).collect()
    }
}

impl Leaf<'_> {
    /// Its field, with its default read.
    pub(super) fn into_field(mut self) -> Field {
        if let Some(value) =
            self.default.and_then(|item| item.parse(|text| self.field.parse_value(text)))
        {
            self.field.set_default(value);
        }
        self.field
    }
}
