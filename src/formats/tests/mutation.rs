//! Damaged files are read or refused, and never cause a panic or much allocation.

use super::*;
use crate::property::{Rng, for_all};

const INSERTS: &str = "( ) , [ ] [] .. * % %0 %... %99999999999999999999 x -1 0 1x999999999999 9223372036854775806 \
    -9223372036854775806 -infinity..+infinity < > </ \" & &#0; é \0 set() not( () x[] m[][] c red p <list/> <args/>";

fn mutate(text: &str, rng: &mut Rng) -> String {
    // Pieces are words and single marks, so that most mutants get past the XML.
    let mut pieces: Vec<&str> = text
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .flat_map(|piece| {
            <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len()))
        })
        .filter(|piece| !piece.is_empty())
        .collect();
    let inserts: Vec<&str> = INSERTS.split(' ').collect();
    for _ in 0..rng.usize(1..=2) {
        let (at, other) = (rng.usize(..pieces.len()), pieces[rng.usize(..pieces.len())]);
        match rng.u8(..4) {
            0 => pieces[at] = "",
            1 => pieces[at] = other,
            2 => pieces[at] = rng.choice(&inserts).unwrap(),
            _ => pieces.insert(at, rng.choice(&inserts).unwrap()),
        }
    }
    pieces.concat()
}

#[test]
fn mutants_are_read_or_refused() {
    for sample in [CNF_SAMPLE, XCSP3_SAMPLE] {
        let mut read = 0;
        for_all(5_000, |rng| {
            let text = mutate(sample, rng);
            rng.show(|| text.clone());
            let work = allocation_counter::measure(|| match Model::parse("test", &text) {
                Ok(model) => {
                    read += 1;
                    assert!(texts(&model).iter().all(|text| !text.is_empty()));
                    model.constraints().for_each(|id| _ = model[id].relation.holds(&|_| 1));
                }
                Err(Error::Input { line, .. }) => {
                    assert!(line.is_none_or(|line| line as usize <= text.lines().count() + 1));
                }
                Err(other) => panic!("{other}"),
            });
            // A reader that believes a damaged size builds what the size asks for.
            assert!(work.bytes_total <= 16 << 20, "{work:?}");
        });
        assert!((100..4_900).contains(&read), "{read} mutants were read");
    }
}
