//! XCSP3 that is malformed, unsupported or too large is refused with its line and cause.

use super::*;
use crate::model::MAX_DEPTH;

const VARIABLES: &str = "<array id='x' size='[3]'>0..2</array><var id='c' type='symbolic'>red blue</var>";

/// Each line of `cases` is a piece of XML, `=>`, and part of the message.
fn each(cases: &str) -> impl Iterator<Item = (&str, &str)> {
    cases.trim().lines().map(|case| case.trim().split_once(" => ").unwrap())
}

#[test]
fn constraints() {
    let cases = "
        <flow/> => the constraint <flow> is not supported
        <circuit reifiedBy='1'>x[]</circuit> => reifiedBy on <circuit> is not supported
        <group><intension>add(%0,%1)</intension><args>x[0] 1..3</args></group> => a set can only be the second operand
        <group type='soft'><intension>%0</intension><args>1</args></group> => the attribute 'type' of <group>
        <allEqual>x[0]<list>x[]</list></allEqual> => unexpected text 'x[0]'
        <allEqual><list>x[]</list><list>x[]</list></allEqual> => <list> is not supported at this place
        <intension>card(x[0])</intension> => the operator 'card' is not supported
        <intension>sub(1,2,3)</intension> => sub cannot take 3 operands
        <intension>eq(x[0],y)</intension> => 'y' is not declared
        <intension>eq(x[3],1)</intension> => the index 3 in 'x[3]' is not within 0..2
        <intension>eq(x[0][0],1)</intension> => needs one index for each
        <intension>eq(x[0],1.5)</intension> => expected an integer, found '1.5'
        <intension>eq(x[0],9223372036854775807)</intension> => is too large
        <intension>eq(x[0],1</intension> => expected ')'
        <intension>eq(x[0],1))</intension> => expected nothing more
        <intension>in(x[0],1)</intension> => must be written set(...)
        <intension>eq(x[0],set(1))</intension> => a set can only be
        <intension>eq(c,1)</intension> => compared with an integer
        <intension>lt(c,red)</intension> => where an integer is needed
        <intension>eq(%0,1)</intension> => outside a template
        <intension>&secret;</intension> => the entity 'secret' is not supported
        <extension><list>x[0..1]</list><supports>(0,1..2)</supports></extension> => the range '1..2' inside a tuple
        <extension><list>x[0..1]</list><supports>(0,{1,2})</supports></extension> => a set inside a tuple
        <extension><list>x[0..1]</list><supports>(0,1)(1)</supports></extension> => tuple 2 does not have 2 values
        <extension><list>x[0] c</list><supports>(0,1)</supports></extension> => '1' is not a symbol
        <extension type='hybrid-1'><list>x[]</list><supports/></extension> => tables of type 'hybrid-1'
        <extension><list>x[]</list><supports/><conflicts/></extension> => <conflicts> is not supported
        <sum><list>x[]</list></sum> => <sum> needs <condition>
        <sum><list>x[]</list><coeffs>1</coeffs><condition>(eq,1)</condition></sum> => <coeffs> has 1 terms
        <sum><list>x[]</list><condition>(add,1)</condition></sum> => not an operator of a condition
        <minimum><list/><condition>(eq,1)</condition></minimum> => at least one term
        <lex><list>x[]</list><list>x[0]</list><operator>lt</operator></lex> => 3 terms in each list, not 1
        <mdd><list>x[]</list><transitions>(a,0,t)(b,0,t)</transitions></mdd> => one root, not 2
        <group><intension>eq(%0,%1)</intension><args>x[]</args></group> => takes 2 arguments, not 3
        <slide><list offset='0'>x[]</list><intension>%0</intension></slide> => offset must be positive
        <clause id='a'/><clause id='a'/> => the constraint id a is used twice
        <allEqual>1x1000000000</allEqual> => expands to more than
        <slide circular='1'><list collect='999999999'>x[]</list><clause>%...</clause></slide> => expands to more than
        <nValues><list>1x9999</list><condition>(eq,1)</condition></nValues> => this nValues is too large
        <clause></sum> => malformed XML";
    for (constraint, cause) in each(cases) {
        assert_refused(&instance(VARIABLES, &format!("\n{constraint}")), 4, cause);
    }
}

#[test]
fn variables() {
    let cases = "
        <var id='r' type='real'>[0,1]</var> => variables of type 'real'
        <var id='a'>1</var><array id='a' size='[1]'>1</array> => the id a is declared twice
        <var id='1a'>1</var> => is not a letter followed by
        <var id='a'>3..1</var> => runs backwards
        <var id='a'>red</var> => expected an integer, found 'red'
        <var id='a' as='b'/> => names no earlier variable
        <var id='a'>1</var><var id='b' as='a'>2</var> => unexpected text '2'
        <array id='a' size='[100000][100000][100000]'>1</array> => more than 10000000 variables
        <array id='a' size='[0]'>1</array> => is not positive
        <array id='a' size='[2]'><domain for='a[] a[1]'>1</domain></array> => a second domain
        <array id='a' size='[2]'><domain for='ab[0]'>1</domain></array> => expected cells of the array a";
    for (variable, cause) in each(cases) {
        assert_refused(&instance(variable, ""), 2, cause);
    }
}

#[test]
fn documents() {
    assert_refused("<html/>", 1, "expected an XCSP3 <instance>");
    assert_refused("<instance><presentation/></instance>", 1, "XCSP 2 is not supported");
    assert_refused("<instance format='XCSP3' type='WCSP'/>", 1, "instances of type 'WCSP'");
    assert_refused("<instance format='XCSP3'>\n<variables>", 2, "<variables> is never closed");
    assert_refused("<instance/>\n<instance/>", 2, "follows the end of the document");
    assert_refused("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", 1, "a DOCTYPE with declarations");
    assert_refused(&instance("", &"<block>".repeat(200_000)), 3, "nested more than 100 deep");
}

#[test]
fn nesting_is_capped_within_a_thread_stack() {
    let nested = |open: &str, close: &str, depth: usize| {
        instance(VARIABLES, &format!("<intension>{}x[0]{}</intension>", open.repeat(depth), close.repeat(depth)))
    };
    let deepest = parse(&nested("add(1,", ")", MAX_DEPTH));
    assert!(satisfies(&deepest, &[0]) && texts(&deepest)[0].len() > MAX_DEPTH);
    assert_refused(&nested("neg(", ")", MAX_DEPTH + 1), 3, "nested more than 1000 deep");
    assert_refused(&nested("neg(", ")", 200_000), 3, "nested more than 1000 deep");
    assert_refused(&nested("eq(1,1,", ")", MAX_DEPTH), 3, "nested more than 1000 deep");
    // The middle operand is used twice, which doubles the size at each level.
    assert_refused(&nested("eq(1,", ",1)", 100), 3, "expands to more than");
}
