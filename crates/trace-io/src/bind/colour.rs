//! Finds the colour that goes with a DE: three buses, or one packed.

use std::collections::BTreeMap;

use super::parallel::{Anchor, kinship};
use super::signal::Signal;
use super::words::Words;
use super::{Choice, Context, top_ranked};
use crate::Role;

const CHANNELS: [(Role, &[&str]); 3] =
    [(Role::R, &["red", "r"]), (Role::G, &["green", "grn", "g"]), (Role::B, &["blue", "blu", "b"])];
const PACKED: &[&str] = &["rgb", "bgr"];
const DATA: &[&str] = &[
    "pixel data",
    "pix data",
    "pixel",
    "pixels",
    "pix",
    "px",
    "color",
    "colour",
    "data",
    "tdata",
    "dat",
    "d",
    "q",
    "video",
    "vid",
];
/// The widths of a packed bus that has no telling name.
const USUAL_WIDTHS: [usize; 7] = [15, 16, 18, 24, 30, 32, 36];

pub(super) fn is_telling(signal: &Signal) -> bool {
    let is_channel = signal.words.has_any(&["green", "grn", "g"]) && signal.width() > 0;
    is_channel
        || (signal.width() >= 3 && signal.words.has_any(PACKED))
        || (USUAL_WIDTHS.contains(&signal.width()) && signal.words.without(DATA).is_some())
}

/// The buses of one channel, by scope and the other words of their names. `r0`, `r1`, ... make one bus.
fn channel_buses(context: &Context<'_>, phrases: &[&str]) -> BTreeMap<(usize, Words), Signal> {
    let (mut buses, mut loose_bits) =
        (BTreeMap::new(), BTreeMap::<_, BTreeMap<u32, &Signal>>::new());
    for signal in context.signals.iter().filter(|signal| (1..=16).contains(&signal.width())) {
        let Some(mut rest) = signal.words.without(phrases) else { continue };
        match rest.0.last().and_then(|word| word.parse().ok()).filter(|_| signal.width() == 1) {
            Some(number) => {
                rest.0.pop();
                loose_bits.entry((signal.scope, rest)).or_default().insert(number, signal);
            }
            None => drop(buses.entry((signal.scope, rest)).or_insert_with(|| signal.clone())),
        }
    }
    for (key, bits) in loose_bits {
        let bits: Vec<_> = bits.into_values().collect();
        let paths: Vec<_> = bits.iter().rev().map(|bit| bit.path.as_str()).collect();
        let bus = Signal {
            path: format!("{{{}}}", paths.join(",")),
            bits: bits.iter().map(|bit| bit.bits[0]).collect(),
            ..bits[0].clone()
        };
        buses.entry(key).or_insert(bus);
    }
    buses
}

/// The equally good ways of binding colour; one empty choice if the dump has none.
pub(super) fn search(context: &Context<'_>, de: &Anchor) -> Vec<Choice> {
    let choice = |signals: Vec<(Role, Signal)>| Choice {
        signals: signals.into_iter().collect(),
        ..Choice::default()
    };
    let named: Vec<_> = context
        .named
        .iter()
        .filter(|(role, _)| role.is_colour())
        .map(|(&role, signal)| (role, signal.clone()))
        .collect();
    if context.named.contains_key(&Role::Rgb) || named.len() == 3 {
        return vec![choice(named)];
    }
    let [reds, greens, blues] = CHANNELS.map(|(_, phrases)| channel_buses(context, phrases));
    let triples = greens.iter().filter_map(|(key, green)| {
        let (nearness, likeness) = kinship(context, de, green, &key.1)?;
        let found = vec![
            (Role::R, reds.get(key)?.clone()),
            (Role::G, green.clone()),
            (Role::B, blues.get(key)?.clone()),
        ];
        Some(((nearness, true, likeness, 3), choice([found, named.clone()].concat())))
    });
    let packed = context.signals.iter().filter(|_| named.is_empty()).filter_map(|signal| {
        let (strength, mut rest) = match (signal.words.without(PACKED), signal.words.without(DATA))
        {
            (Some(rest), _) if signal.width() >= 3 => (2, rest.without(DATA).unwrap_or(rest)),
            _ if !USUAL_WIDTHS.contains(&signal.width()) => return None,
            (_, Some(rest)) => (1, rest),
            // A testbench's integers are 32 bits wide, and its counters often 16.
            _ if signal.scope == de.signal.scope && matches!(signal.width(), 18 | 24) => {
                (0, signal.words.clone())
            }
            _ => return None,
        };
        rest.0.retain(|word| !matches!(word.as_str(), "888" | "666" | "565" | "24" | "18"));
        let (nearness, likeness) = kinship(context, de, signal, &rest)
            .filter(|_| !rest.has_any(&["cnt", "count", "addr", "x", "y", "index", "idx"]))?;
        Some((
            (nearness, strength > 0, likeness, strength),
            choice(vec![(Role::Rgb, signal.clone())]),
        ))
    });
    let found = top_ranked(triples.chain(packed));
    if found.is_empty() { vec![choice(named)] } else { found }
}
