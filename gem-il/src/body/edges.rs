//! Finds an edge among the predecessors of a block that has very many, such as the end of a large switch.
//!
//! Passes may edit the lists directly, so a place that is remembered is only a guess until it has been checked.

use rustc_hash::FxHashMap;

use crate::routine::Block;

/// So many predecessors are quicker to search than to index.
pub(super) const FEW: usize = 64;
/// Indexing a list costs about as much as searching it so many times.
const SEARCHES_PER_INDEXING: u32 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct EdgePlaces {
    places: FxHashMap<(Block, Block), u32>,
    searches: FxHashMap<Block, u32>,
}

impl EdgePlaces {
    #[cold]
    pub fn find(&mut self, from: Block, to: Block, predecessors: &[Block]) -> Option<usize> {
        let guess = self.places.get(&(from, to)).map_or(predecessors.len() - 1, |&place| place as usize);
        if predecessors.get(guess) == Some(&from) {
            return Some(guess);
        }
        let searches = self.searches.entry(to).or_default();
        *searches += 1;
        if searches.is_multiple_of(SEARCHES_PER_INDEXING) {
            self.places.extend(predecessors.iter().zip(0..).map(|(&from, place)| ((from, to), place)));
        }
        predecessors.iter().position(|&block| block == from)
    }

    /// Notes that an edge has come to `place`, if any are remembered.
    #[inline]
    pub fn note(&mut self, to: Block, predecessors: &[Block], place: usize) {
        if predecessors.len() > FEW && place < predecessors.len() && !self.places.is_empty() {
            self.places.insert((predecessors[place], to), place as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::body::Body;

    #[test]
    fn edges_are_found_while_their_list_changes() {
        let mut body = Body::default();
        let join = body.add_block();
        let arms: Vec<_> = (0..500).map(|_| body.add_block()).collect();
        arms.iter().for_each(|&arm| body.append_jump(arm, join));
        for (round, &arm) in arms.iter().enumerate() {
            let place = body.predecessor_index(arm, join);
            assert_eq!(body[join].predecessors[place], arm);
            match round % 3 {
                0 => body.remove_predecessor(join, place),
                1 => drop(body.split_edge(arm, join)),
                _ => body[join].predecessors.reverse(),
            }
        }
    }
}
