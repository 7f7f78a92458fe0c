//! Each global constraint, read from text, against a direct definition.

use itertools::{Itertools, izip};

use super::cases::{Case, List, compare, on_random_cases, tuples};

#[test]
fn extension() {
    on_random_cases(|c| {
        c.x = List::variables(c.rng, c.n + 1);
        let rows = (0..c.rng.usize(..5)).map(|_| List::numbers(c.rng, c.n + 1)).collect_vec();
        let kind = if c.flag { "supports" } else { "conflicts" };
        let body = format!("<list>{}</list><{kind}>{}</{kind}>", c.x, tuples(&rows).replace('2', "*"));
        c.check("extension", &body, |v, x| {
            c.flag == rows.iter().any(|row| izip!(row.at(v), &x).all(|(a, &b)| a == 2 || a == b))
        })
    });
}

#[test]
fn regular() {
    on_random_cases(|c| {
        let arcs = (0..8).map(|_| (c.rng.usize(..3), c.rng.i64(0..3), c.rng.usize(..3))).collect_vec();
        let body = format!("<list>{}</list>{}<start>q1</start><final>q0 q1</final>", c.x, transitions(&arcs));
        c.check("regular", &body, |_, x| spells(&arcs, 1, &x, &[0, 1]))
    });
}

#[test]
fn mdd() {
    on_random_cases(|c| {
        c.x = List::variables(c.rng, 2);
        let mut arcs = [(0, 1), (0, 1), (0, 2), (1, 3), (2, 3), (2, 3)].map(|(from, to)| (from, c.rng.i64(0..3), to));
        c.rng.shuffle(&mut arcs);
        c.check("mdd", &format!("<list>{}</list>{}", c.x, transitions(&arcs)), |_, x| spells(&arcs, 0, &x, &[3]))
    });
}

#[test]
fn all_different() {
    on_random_cases(|c| {
        let body = format!("<list>{}</list><except>{}</except>", c.x, c.first);
        c.check("allDifferent", &body, |_, x| x.iter().filter(|&&value| value != c.first).all_unique())
    });
}

#[test]
fn all_different_lists() {
    on_random_cases(|c| {
        let (rows, except) = (c.rows(3, c.n), List::numbers(c.rng, c.n));
        let body = format!("{}<except>{}</except>", lists(&rows), tuples(std::slice::from_ref(&except)));
        c.check("allDifferent", &body, |v, _| matrix(&rows, v).iter().filter(|&row| *row != except.at(v)).all_unique())
    });
}

#[test]
fn all_different_matrix() {
    on_random_cases(|c| {
        let rows = c.rows(2, c.n);
        c.check("allDifferent", &format!("<matrix>{}</matrix>", tuples(&rows)), |v, _| {
            let rows = matrix(&rows, v);
            rows.iter().chain(&transposed(&rows)).all(|line| line.iter().all_unique())
        })
    });
}

#[test]
fn all_equal() {
    on_random_cases(|c| c.check("allEqual", &c.x.to_string(), |_, x| x.iter().all_equal()));
}

#[test]
fn ordered() {
    on_random_cases(|c| {
        let lengths = c.list(c.n.saturating_sub(1));
        let part = if c.flag { format!("<lengths>{lengths}</lengths>") } else { String::new() };
        c.check("ordered", &format!("<list>{}</list>{part}<operator>{}</operator>", c.x, c.order), |v, x| {
            (1..c.n).all(|i| compare(c.order, x[i - 1] + i64::from(c.flag) * lengths.at(v)[i - 1], x[i]))
        })
    });
}

#[test]
fn lex() {
    on_random_cases(|c| {
        let rows = c.rows(3, c.n);
        let body = if c.flag { format!("<matrix>{}</matrix>", tuples(&rows)) } else { lists(&rows) };
        let sorted = |rows: &[Vec<i64>]| rows.is_sorted_by(|a, b| compare(c.order, a, b));
        c.check("lex", &format!("{body}<operator>{}</operator>", c.order), |v, _| {
            sorted(&matrix(&rows, v)) && (!c.flag || sorted(&transposed(&matrix(&rows, v))))
        })
    });
}

#[test]
fn lex_on_lists_too_long_to_nest() {
    on_random_cases(|c| {
        let mut rows = vec![List(vec![Err(0); if c.n == 0 { 1100 } else { 260 }]); 2];
        for _ in 0..3 {
            let at = c.rng.usize(..rows[0].0.len());
            rows[c.rng.usize(..2)].0[at] = Ok(c.rng.usize(..4));
        }
        let body = format!("{}<operator>{}</operator>", lists(&rows), c.order);
        c.check("lex", &body, |v, _| compare(c.order, rows[0].at(v), rows[1].at(v)))
    });
}

#[test]
fn precedence() {
    on_random_cases(|c| {
        let mut values = [0, 1, 2, 7];
        c.rng.shuffle(&mut values);
        let values = &values[..c.rng.usize(..4)];
        let body = format!("<list>{}</list><values covered='{}'>{}</values>", c.x, c.flag, values.iter().join(" "));
        c.check("precedence", &body, |_, x| {
            let in_turn = |pair: &[i64]| (0..c.n).all(|i| x[i] != pair[1] || x[..i].contains(&pair[0]));
            values.windows(2).all(in_turn) && (!c.flag || values.iter().all(|value| x.contains(value)))
        })
    });
}

#[test]
fn precedence_of_all_values() {
    on_random_cases(|c| {
        c.check("precedence", &c.x.to_string(), |_, x| (0..c.n).all(|i| x[i] == -1 || x[..i].contains(&(x[i] - 1))))
    });
}

#[test]
fn sum() {
    on_random_cases(|c| {
        let coefficients = c.list(c.n);
        let body = format!("<list>{}</list><coeffs>{coefficients}</coeffs>{}", c.x, c.condition());
        c.check("sum", &body, |v, x| c.meets(dot(&x, &coefficients.at(v)), v))
    });
}

#[test]
fn count() {
    on_random_cases(|c| {
        let length = c.rng.usize(..3);
        let values = c.list(length);
        c.check("count", &format!("<list>{}</list><values>{values}</values>{}", c.x, c.condition()), |v, x| {
            c.meets(x.iter().filter(|value| values.at(v).contains(value)).count() as i64, v)
        })
    });
}

#[test]
fn n_values() {
    on_random_cases(|c| {
        let except = if c.flag { "<except>0</except>" } else { "" };
        c.check("nValues", &format!("<list>{}</list>{except}{}", c.x, c.condition()), |v, x| {
            c.meets(x.iter().filter(|&&value| !c.flag || value != 0).unique().count() as i64, v)
        })
    });
}

#[test]
fn cardinality() {
    on_random_cases(|c| {
        let (values, exact) = (c.list(2), c.list(1));
        let body =
            format!("<list>{}</list><values closed='{}'>{values}</values><occurs>{exact} 1..2</occurs>", c.x, c.flag);
        c.check("cardinality", &body, |v, x| {
            let values = values.at(v);
            let times = |at: usize| x.iter().filter(|&&value| value == values[at]).count() as i64;
            times(0) == exact.at(v)[0]
                && (1..=2).contains(&times(1))
                && (!c.flag || x.iter().all(|x| values.contains(x)))
        })
    });
}

#[test]
fn minimum() {
    on_random_cases(|c| {
        c.x = c.list(c.n + 1);
        c.check("minimum", &format!("<list>{}</list>{}", c.x, c.condition()), |v, x| {
            c.meets(*x.iter().min().unwrap(), v)
        })
    });
}

#[test]
fn maximum_with_index() {
    on_random_cases(|c| {
        c.x = c.list(c.n + 1);
        let condition = if c.flag { c.condition() } else { String::new() };
        c.check("maximum", &format!("{}{condition}", indexed(c)), |v, x| {
            let most = *x.iter().max().unwrap();
            is_ranked(c.rank, v[0] - c.first, x.iter().positions(|&value| value == most))
                && (!c.flag || c.meets(most, v))
        })
    });
}

#[test]
fn element() {
    on_random_cases(|c| {
        c.check("element", &format!("{}{}", indexed(c), c.condition()), |v, x| {
            is_ranked(c.rank, v[0] - c.first, x.iter().positions(|&value| c.meets(value, v)))
        })
    });
}

#[test]
fn element_without_index() {
    on_random_cases(|c| {
        let body = format!("<list>{}</list><value>{}</value>", c.x, c.operand);
        c.check("element", &body, |v, x| x.contains(&c.operand.at(v)[0]))
    });
}

#[test]
fn element_of_a_matrix() {
    on_random_cases(|c| {
        let (rows, index) = (c.rows(2, c.n), List::variables(c.rng, 2));
        let part = format!("<matrix startRowIndex='1' startColIndex='{}'>{}</matrix>", c.first, tuples(&rows));
        c.check("element", &format!("{part}<index>{index}</index>{}", c.condition()), |v, _| {
            let row = cell(&matrix(&rows, v), index.at(v)[0] - 1);
            row.and_then(|row| cell(&row, index.at(v)[1] - c.first)).is_some_and(|value| c.meets(value, v))
        })
    });
}

#[test]
fn channel_on_one_list() {
    on_random_cases(|c| {
        c.check("channel", &counted_list(c), |_, x| (c.first..).zip(&x).all(|(i, j)| cell(&x, j - c.first) == Some(i)))
    });
}

#[test]
fn channel_on_two_lists() {
    on_random_cases(|c| {
        let y = List::variables(c.rng, c.n + usize::from(c.flag));
        c.check("channel", &format!("{}<list>{y}</list>", counted_list(c)), |v, x| {
            (c.first..).zip(x).all(|(i, j)| cell(&y.at(v), j) == Some(i))
        })
    });
}

#[test]
fn channel_to_a_value() {
    on_random_cases(|c| {
        c.check("channel", &format!("{}<value>x[0]</value>", counted_list(c)), |v, x| {
            x.iter().positions(|&flag| flag == 1).map(|at| at as i64 + c.first).eq([v[0]])
        })
    });
}

#[test]
fn no_overlap() {
    on_random_cases(|c| {
        let dimensions = c.rng.usize(1..=2);
        let (origins, lengths) = (c.rows(c.n, dimensions), c.rows(c.n, dimensions));
        let write = |rows: &[List]| if dimensions == 1 { rows.iter().join(" ") } else { tuples(rows) };
        let body = format!("<origins>{}</origins><lengths>{}</lengths>", write(&origins), write(&lengths));
        c.check(if c.flag { "noOverlap" } else { "noOverlap zeroIgnored='false'" }, &body, |v, _| {
            let (o, l) = (matrix(&origins, v), matrix(&lengths, v));
            let overlap = |(i, j): (usize, usize)| {
                (0..dimensions).all(|d| o[i][d] + l[i][d] > o[j][d] && o[j][d] + l[j][d] > o[i][d])
            };
            !(0..c.n).filter(|&i| !c.flag || !l[i].contains(&0)).tuple_combinations().any(overlap)
        })
    });
}

#[test]
fn cumulative() {
    on_random_cases(|c| {
        let (lengths, ends, heights) = (c.list(c.n), c.list(c.n), List::numbers(c.rng, c.n));
        c.op = c.rng.choice(["lt", "le"]).unwrap();
        let part = if c.flag { format!("<ends>{ends}</ends>") } else { String::new() };
        let body = format!("<origins>{}</origins><lengths>{lengths}</lengths>{part}<heights>{heights}</heights>", c.x);
        c.check("cumulative", &(body + &c.condition()), |v, x| {
            let (l, h) = (lengths.at(v), heights.at(v));
            let height = |time: i64| (0..c.n).filter(|&i| (x[i]..x[i] + l[i]).contains(&time)).map(|i| h[i]).sum();
            (-2..6).all(|time| c.meets(height(time), v))
                && (!c.flag || izip!(&x, &l, ends.at(v)).all(|(o, l, e)| o + l == e))
        })
    });
}

#[test]
fn bin_packing() {
    on_random_cases(|c| {
        let sizes = c.list(c.n);
        c.check("binPacking", &format!("<list>{}</list><sizes>{sizes}</sizes>{}", c.x, c.condition()), |v, x| {
            x.iter().all(|&bin| c.meets(load(bin, &x, &sizes.at(v)), v))
        })
    });
}

#[test]
fn bin_packing_bin_by_bin() {
    on_random_cases(|c| {
        let (sizes, bounds) = (c.list(c.n), c.list(2));
        let (part, op, first) = match c.rng.u8(..3) {
            0 => (format!("<limits>{bounds}</limits>"), "le", 0),
            1 => (format!("<loads>{bounds}</loads>"), "eq", 0),
            _ => {
                let each = bounds.to_string().split(' ').map(|bound| format!("({},{bound})", c.order)).join("");
                (format!("<conditions startIndex='{}'>{each}</conditions>", c.first), c.order, c.first)
            }
        };
        c.check("binPacking", &format!("<list>{}</list><sizes>{sizes}</sizes>{part}", c.x), |v, x| {
            (first..).zip(bounds.at(v)).all(|(bin, bound)| compare(op, load(bin, &x, &sizes.at(v)), bound))
        })
    });
}

#[test]
fn knapsack() {
    on_random_cases(|c| {
        let (weights, profits) = (c.list(c.n), c.list(c.n));
        let limit = if c.flag { "<limit>2</limit>" } else { "<condition>(le,2)</condition>" };
        let body = format!("<list>{}</list><weights>{weights}</weights>{limit}<profits>{profits}</profits>", c.x);
        c.check("knapsack", &(body + &c.condition()), |v, x| {
            dot(&x, &weights.at(v)) <= 2 && c.meets(dot(&x, &profits.at(v)), v)
        })
    });
}

#[test]
fn circuit() {
    on_random_cases(|c| {
        let size = if c.flag { format!("<size>{}</size>", c.operand) } else { String::new() };
        c.check("circuit", &(counted_list(c) + &size), |v, x| {
            let is_described_by = |tour: Vec<i64>| {
                let next =
                    |node: i64| tour.iter().position(|&at| at == node).map_or(node, |at| tour[(at + 1) % tour.len()]);
                (c.first..).zip(&x).all(|(node, &value)| value == next(node))
            };
            let sizes = (2..=c.n).filter(|&size| !c.flag || size as i64 == c.operand.at(v)[0]);
            sizes.flat_map(|size| (c.first..c.first + c.n as i64).permutations(size)).any(is_described_by)
        })
    });
}

#[test]
fn clause() {
    on_random_cases(|c| {
        c.check("clause", &format!("{} not({})", c.x, c.operand), |v, x| {
            x.iter().any(|&value| value != 0) || c.operand.at(v) == [0]
        })
    });
}

#[test]
fn instantiation() {
    on_random_cases(|c| {
        let values = List::numbers(c.rng, c.n);
        c.check("instantiation", &format!("<list>{}</list><values>{values}</values>", c.x), |v, x| x == values.at(v))
    });
}

fn cell<T: Clone>(list: &[T], index: i64) -> Option<T> {
    list.get(usize::try_from(index).ok()?).cloned()
}

fn dot(a: &[i64], b: &[i64]) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn load(bin: i64, items: &[i64], sizes: &[i64]) -> i64 {
    items.iter().zip(sizes).filter(|&(&item, _)| item == bin).map(|(_, size)| size).sum()
}

fn transposed(rows: &[Vec<i64>]) -> Vec<Vec<i64>> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}

/// Whether `index` is one of the candidate positions that `rank` allows.
fn is_ranked(rank: &str, index: i64, candidates: impl Iterator<Item = usize>) -> bool {
    let allowed = candidates.map(|at| at as i64).collect_vec();
    match rank {
        "first" => allowed.first() == Some(&index),
        "last" => allowed.last() == Some(&index),
        _ => allowed.contains(&index),
    }
}

fn spells(arcs: &[(usize, i64, usize)], state: usize, word: &[i64], finals: &[usize]) -> bool {
    let Some((&letter, rest)) = word.split_first() else { return finals.contains(&state) };
    arcs.iter().any(|&(from, value, to)| from == state && value == letter && spells(arcs, to, rest, finals))
}

fn transitions(arcs: &[(usize, i64, usize)]) -> String {
    format!("<transitions>{}</transitions>", arcs.iter().map(|(a, value, b)| format!("(q{a},{value},q{b})")).join(""))
}

fn lists(rows: &[List]) -> String {
    rows.iter().map(|row| format!("<list>{row}</list>")).join("")
}

fn matrix(rows: &[List], values: &[i64]) -> Vec<Vec<i64>> {
    rows.iter().map(|row| row.at(values)).collect()
}

fn counted_list(c: &Case) -> String {
    format!("<list startIndex='{}'>{}</list>", c.first, c.x)
}

fn indexed(c: &Case) -> String {
    format!("{}<index rank='{}'>x[0]</index>", counted_list(c), c.rank)
}
