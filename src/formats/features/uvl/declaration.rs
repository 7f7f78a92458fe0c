//! The lines of the tree: a feature with its type and attributes, or the keyword of a group.

use super::catalogue::Attribute;
use super::fraction::Fraction;
use super::lexer::{Cursor, Kind};
use crate::base::read_error::{Parsed, quote, refuse};
use crate::model::Group;

pub struct Declaration<'t, 'a> {
    pub reference: Vec<&'a str>,
    pub is_integer: bool,
    pub attributes: Vec<(String, Attribute)>,
    /// The constraints among its attributes.
    pub rules: Vec<Cursor<'t, 'a>>,
}

/// The group that a line opens, if it opens one.
pub fn group(mut cursor: Cursor<'_, '_>) -> Parsed<Option<Group>> {
    let group = match cursor.advance().map(|token| token.source) {
        Some("mandatory") => Group::Mandatory,
        Some("optional") => Group::Optional,
        Some("or") => Group::Or,
        Some("alternative") => Group::Alternative,
        Some("[") => cardinality(&mut cursor)?,
        _ => return Ok(None),
    };
    cursor.finish().map(|()| Some(group))
}

/// `2]`, `1..3]` or `1..*]`
fn cardinality(cursor: &mut Cursor<'_, '_>) -> Parsed<Group> {
    let count = |cursor: &mut Cursor<'_, '_>| match cursor.peek().and_then(|token| token.source.parse::<u32>().ok()) {
        Some(count) if cursor.advance().is_some() => Ok(count),
        _ => cursor.refuse("a number of features"),
    };
    let least = count(cursor)?;
    let most = match cursor.eat("..") {
        true if cursor.eat("*") => None,
        true => Some(count(cursor)?),
        false => Some(least),
    };
    if let Some(most) = most.filter(|&most| most < least) {
        refuse!("the cardinality [{least}..{most}] is empty");
    }
    cursor.expect("]").map(|()| Group::Cardinality(least, most))
}

pub fn feature<'t, 'a>(mut cursor: Cursor<'t, 'a>) -> Parsed<Declaration<'t, 'a>> {
    let has_type = matches!(cursor.0, [_, name, ..] if name.name().is_some() && name.source != "cardinality");
    let sort = ["Boolean", "Integer", "Real", "String"].into_iter().find(|sort| has_type && cursor.eat(sort));
    let reference = cursor.reference()?;
    let name = || quote(&reference.join("."));
    if let Some(sort @ ("Real" | "String")) = sort {
        refuse!("{sort} features are not supported, only Boolean and Integer ones: {}", name());
    } else if cursor.eat("cardinality") {
        refuse!("feature cardinalities are not supported, only those of groups: {}", name());
    }
    let is_integer = sort == Some("Integer");
    let mut declaration = Declaration { reference, is_integer, attributes: Vec::new(), rules: Vec::new() };
    if cursor.eat("{") {
        for item in items(&mut cursor, "}")? {
            declaration.attribute(item)?;
        }
    }
    cursor.finish().map(|()| declaration)
}

/// The items of a list with commas, from after its opening bracket.
fn items<'t, 'a>(cursor: &mut Cursor<'t, 'a>, closing: &str) -> Parsed<Vec<Cursor<'t, 'a>>> {
    let mut items = vec![cursor.item()];
    while cursor.eat(",") {
        items.push(cursor.item());
    }
    items.retain(|item| item.peek().is_some());
    cursor.expect(closing).map(|()| items)
}

impl<'t, 'a> Declaration<'t, 'a> {
    fn attribute(&mut self, mut item: Cursor<'t, 'a>) -> Parsed<()> {
        if item.eat("constraint") {
            self.rules.push(item);
            return Ok(());
        } else if item.eat("constraints") {
            item.expect("[")?;
            self.rules.extend(items(&mut item, "]")?);
            return item.finish();
        }
        let key = item.reference()?.join(".");
        let is_negative = item.eat("-");
        let value = match item.peek().map(|token| (token.kind, token.source)) {
            Some((Kind::Number, digits)) if is_negative => Attribute::Number(Fraction::decimal(digits)?.negated()?),
            Some((Kind::Number, digits)) => Attribute::Number(Fraction::decimal(digits)?),
            _ if is_negative => return item.refuse("a number"),
            None | Some((_, "true")) => Attribute::Truth(true),
            Some((_, "false")) => Attribute::Truth(false),
            Some((Kind::Quoted | Kind::Text, _) | (_, "{" | "[")) => Attribute::Other,
            Some(_) => return item.refuse("the attribute's value"),
        };
        match item.advance().map(|token| token.source) {
            Some("{") => _ = items(&mut item, "}")?,
            Some("[") => _ = items(&mut item, "]")?,
            _ => {}
        }
        if self.attributes.iter().any(|(known, _)| *known == key) {
            refuse!("the attribute {} is given twice", quote(&key));
        }
        self.attributes.push((key, value));
        item.finish()
    }
}
