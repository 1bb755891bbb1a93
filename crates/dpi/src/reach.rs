//! What an object reaches by references, within a list of objects.

use jdpi_support::graph::extend_reach;

use crate::rule::Object;

/// Adds to `order` the positions that `roots` reach without passing through it, depth first.
pub fn reach(objects: &[Object], mut order: Vec<usize>, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    extend_reach(&mut order, roots, |position| objects[position].referents());
    order
}

/// The objects `order[first..]`, with references that count along `order`.
pub fn select(objects: &[Object], order: &[usize], first: usize) -> Vec<Object> {
    order[first..].iter().map(|&object| objects[object].renumbered(|target| place(order, target))).collect()
}

/// All that `roots` reach, as a list of its own. Isomorphic parts of heaps give equal lists.
pub fn subheap(objects: &[Object], roots: impl IntoIterator<Item = usize>) -> Vec<Object> {
    select(objects, &reach(objects, Vec::new(), roots), 0)
}

/// The position of an item in a list that is closed under references.
pub fn place<T: PartialEq>(order: &[T], item: T) -> usize {
    order.iter().position(|other| *other == item).expect("the list holds all that its items reach")
}
