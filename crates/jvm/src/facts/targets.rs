//! Finds the effects that bear on some objects.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::effect_set::EffectSet;
use super::effects::{Effect, Effects};
use super::location::{Location, Pointee};
use super::origin::{Origin, Origins};
use super::pointees::Pointees;
use crate::classpath::FieldRef;

/// An extent with more locations is not indexed. Such extents are few, and most others meet one at once.
const INDEXED: u32 = 32;

pub(super) struct Targets {
    /// The positions of the effects on each extent, as in [`Bearing`].
    effects: Vec<[Vec<usize>; 2]>,
    /// The small extents that have a location, and the large ones.
    small: SecondaryMap<Location, Vec<u32>>,
    large: Vec<(u32, Pointees)>,
}

/// The effects on some objects.
pub(super) struct Bearing {
    pub(super) changes: EffectSet,
    /// Those that make one, or put one in a field.
    pub(super) supplies: EffectSet,
}

impl Targets {
    pub(super) fn of(effects: &Effects, origins: &Origins, fields: &FxHashMap<FieldRef, Origin>) -> Targets {
        let targets = effects.all.iter().enumerate().filter_map(|(at, effect)| match *effect {
            Effect::Change(origin, _) | Effect::Make(origin) => Some((origin, at)),
            Effect::Write(field) => Some((*fields.get(&field)?, at)),
            Effect::Anything | Effect::Instantiate(_) => None,
        });
        let mut extents = FxHashMap::<&Pointees, Vec<usize>>::default();
        for (origin, effects) in targets.into_group_map() {
            extents.entry(origins.extent(origin)).or_default().extend(effects);
        }
        let mut all = Targets { effects: Vec::new(), small: SecondaryMap::new(), large: Vec::new() };
        for ((extent, own), position) in extents.into_iter().zip(0..) {
            match extent.len() <= INDEXED {
                true => extent.iter().for_each(|it| all.small[it.location()].push(position)),
                false => all.large.push((position, extent.clone())),
            }
            let (changes, supplies) = own.into_iter().partition(|&at| matches!(effects.all[at], Effect::Change(..)));
            all.effects.push([changes, supplies]);
        }
        all
    }

    /// The effects on an extent that shares a location with this one.
    pub(super) fn on(&self, extent: &Pointees) -> Bearing {
        let small = extent.iter().map(Pointee::location).flat_map(|it| &self.small[it]);
        let large = self.large.iter().filter(|it| it.1.intersects(extent)).map(|it| &it.0);
        let met: FixedBitSet = small.chain(large).map(|&at| at as usize).collect();
        let [changes, supplies] =
            [0, 1].map(|kind| met.ones().flat_map(|at| &self.effects[at][kind]).copied().collect());
        Bearing { changes, supplies }
    }
}
