//! Types, variables and their initial values.

use super::{addition, listed};
use crate::diagnostic::Diagnostic;
use crate::diagram::Owner;
use crate::limits::MAX_NESTING;
use crate::source::Position;
use crate::syntax::{
    ArrayItem, Bounds, EnumValue, Expression, Initial, Name, Notes, Pou, Pragma, Section,
    TypeDeclaration, TypeKind, TypeSpec, Variable,
};
use crate::xml::Node;
use crate::{import, parser};

/// A `<dataType>`, or CODESYS's `<union>`.
pub(super) fn data_type(node: Node) -> TypeDeclaration {
    let mut diagnostics = Vec::new();
    let mut reader = Declaration { at: node.at(), faults: &mut diagnostics, depth: 0 };
    let mut ty = match node.name() {
        "union" => TypeSpec { kind: TypeKind::Union(reader.members(node)), at: node.at() },
        _ => reader.type_in(node.child("baseType")),
    };
    if let (TypeKind::Struct { extends, .. }, Some(base)) =
        (&mut ty.kind, addition(node, "Inheritance").and_then(|clause| clause.child("Extends")))
    {
        *extends = Some(Name::new(base.text().trim(), base.at()));
    }
    let initial = node.child("initialValue").and_then(|value| reader.initial(value, &ty));
    let name = import::name(node.attribute("name"), node.at(), &mut diagnostics);
    TypeDeclaration { name, ty, initial, notes: notes(node), diagnostics }
}

/// A POU's result and variables.
pub(super) fn interface(node: Node, pou: &mut Pou, owner: &mut Owner) {
    for child in node.children() {
        match child.name() {
            "returnType" => {
                pou.result = Some(
                    Declaration { at: pou.name.at, faults: owner.faults, depth: 0 }
                        .type_in(Some(child)),
                )
            }
            "addData" | "documentation" => {}
            _ => {
                let Some(section) = section(child, owner.faults) else { continue };
                for variable in child.children_named("variable") {
                    let description =
                        format!("variable `{:.60}`", variable.attribute("name").unwrap_or(""));
                    let at = owner.locate_part(variable.at(), None, description);
                    pou.variables.push(
                        Declaration { at, faults: owner.faults, depth: 0 }
                            .variable(variable, child, section),
                    );
                }
            }
        }
    }
    let own = notes(node);
    pou.notes.pragmas.extend(own.pragmas);
    pou.notes.comment = pou.notes.comment.take().or(own.comment);
}

/// The variables of one list, such as `<globalVars>`.
pub(super) fn variables(list: Node, faults: &mut Vec<Diagnostic>) -> Vec<Variable> {
    let Some(section) = section(list, faults) else { return Vec::new() };
    let read =
        |node: Node| Declaration { at: node.at(), faults, depth: 0 }.variable(node, list, section);
    list.children_named("variable").map(read).collect()
}

fn section(list: Node, faults: &mut Vec<Diagnostic>) -> Option<Section> {
    Some(match list.name() {
        "localVars" => Section::Local,
        "tempVars" => Section::Temporary,
        "inputVars" => Section::Input,
        "outputVars" => Section::Output,
        "inOutVars" => Section::InOut,
        "externalVars" => Section::External,
        "globalVars" => Section::Global,
        other => {
            faults.push(Diagnostic::error(list.at(), format!("`{other}` is not supported")));
            return None;
        }
    })
}

/// The documentation, and CODESYS's attributes.
pub(super) fn notes(node: Node) -> Notes {
    let mut notes = import::notes(&node.child("documentation").map(Node::text).unwrap_or_default());
    for attribute in addition(node, "Attributes").into_iter().flat_map(Node::children) {
        let (name, value) =
            (attribute.attribute("Name").unwrap_or(""), attribute.attribute("Value").unwrap_or(""));
        notes
            .pragmas
            .push(Pragma { text: format!("attribute '{name}' := '{value}'"), at: attribute.at() });
    }
    notes
}

/// Reads the parts of one declaration, which all have its position.
struct Declaration<'a> {
    at: Position,
    faults: &'a mut Vec<Diagnostic>,
    depth: usize,
}

impl Declaration<'_> {
    fn variable(&mut self, node: Node, list: Node, section: Section) -> Variable {
        let ty = self.type_in(node.child("type"));
        Variable {
            initial: node.child("initialValue").and_then(|value| self.initial(value, &ty)),
            address: import::address(node.attribute("address"), self.at, self.faults),
            is_constant: list.is_set("constant"),
            is_retained: list.is_set("retain") || list.is_set("persistent"),
            notes: notes(node),
            ..Variable::new(import::name(node.attribute("name"), self.at, self.faults), section, ty)
        }
    }

    fn members(&mut self, list: Node) -> Vec<Variable> {
        list.children_named("variable")
            .map(|member| self.variable(member, list, Section::Local))
            .collect()
    }

    /// The type in a `<type>`, a `<baseType>` or a `<returnType>`.
    fn type_in(&mut self, holder: Option<Node>) -> TypeSpec {
        self.depth += 1;
        let kind = match holder.and_then(|holder| holder.children().next()) {
            _ if self.depth > MAX_NESTING => {
                self.refuse(format!("types are nested more than {MAX_NESTING} deep"))
            }
            Some(node) => self.type_kind(node),
            None => self.refuse("the type is missing"),
        };
        self.depth -= 1;
        TypeSpec { kind: kind.unwrap_or(TypeKind::Inferred), at: self.at }
    }

    fn type_kind(&mut self, node: Node) -> Option<TypeKind> {
        let base_name = |reader: &mut Self| match reader.type_in(node.child("baseType")).kind {
            TypeKind::Named(name) => Some(name),
            _ => reader.refuse("the base type must be an integer type"),
        };
        Some(match node.name() {
            "string" | "wstring" => {
                let length =
                    node.attribute("length").and_then(|length| self.expression(Some(length)));
                TypeKind::String { wide: node.name() == "wstring", length: length.map(Box::new) }
            }
            "array" => {
                let dimensions: Option<Vec<_>> = node
                    .children_named("dimension")
                    .map(|range| self.bounds(range).map(Some))
                    .collect();
                let dimensions = dimensions?;
                if dimensions.is_empty() {
                    return self.refuse("the array has no dimension");
                }
                TypeKind::Array {
                    dimensions,
                    element: Box::new(self.type_in(node.child("baseType"))),
                }
            }
            "enum" => {
                let values = listed(node, "values").map(|value| EnumValue {
                    name: import::name(value.attribute("name"), self.at, self.faults),
                    value: value
                        .attribute("value")
                        .and_then(|number| self.expression(Some(number))),
                    notes: Notes::default(),
                });
                let values = values.collect();
                TypeKind::Enum {
                    base: node.child("baseType").and_then(|_| base_name(self)),
                    values,
                }
            }
            "subrangeSigned" | "subrangeUnsigned" => {
                let bounds = self.bounds(node.child("range").unwrap_or(node))?;
                TypeKind::Subrange(base_name(self)?, Box::new(bounds))
            }
            "struct" => TypeKind::Struct { extends: None, members: self.members(node) },
            "pointer" => TypeKind::Pointer(Box::new(self.type_in(node.child("baseType")))),
            // CODESYS puts what the format lacks into the name: `REFERENCE TO Valve`.
            "derived" => {
                parser::type_spec(node.attribute("name").unwrap_or(""), self.at, self.faults)?.kind
            }
            elementary => parser::type_spec(elementary, self.at, self.faults)?.kind,
        })
    }

    fn bounds(&mut self, range: Node) -> Option<Bounds> {
        Some(Bounds {
            low: self.expression(range.attribute("lower"))?,
            high: self.expression(range.attribute("upper"))?,
        })
    }

    /// The value in an `<initialValue>`, or in a `<value>` within one.
    fn initial(&mut self, holder: Node, ty: &TypeSpec) -> Option<Initial> {
        let node = holder.children().next()?;
        let inner = match &ty.kind {
            TypeKind::Array { element, .. } => element,
            _ => &TypeSpec::inferred(self.at),
        };
        match node.name() {
            // CODESYS quotes its strings, so what has no quotes there is a constant's name.
            "simpleValue" if super::has_codesys_namespace(node) => {
                parser::initial(node.attribute("value")?, self.at, self.faults)
            }
            "simpleValue" => import::initial(node.attribute("value")?, ty, self.at, self.faults),
            "arrayValue" => {
                let items = node.children().map(|item| ArrayItem {
                    repeat: item
                        .attribute("repetitionValue")
                        .and_then(|count| self.expression(Some(count))),
                    value: self.initial(item, inner),
                });
                Some(Initial::Array(items.collect(), self.at))
            }
            "structValue" => {
                let members = node.children().filter_map(|member| {
                    Some((
                        import::name(member.attribute("member"), self.at, self.faults),
                        self.initial(member, inner)?,
                    ))
                });
                Some(Initial::Struct(members.collect(), self.at))
            }
            other => self.refuse(format!("`{other}` is not an initial value")),
        }
    }

    fn expression(&mut self, text: Option<&str>) -> Option<Expression> {
        parser::expression(text.unwrap_or(""), self.at, self.faults)
    }

    fn refuse<T>(&mut self, cause: impl Into<String>) -> Option<T> {
        self.faults.push(Diagnostic::error(self.at, cause));
        None
    }
}
