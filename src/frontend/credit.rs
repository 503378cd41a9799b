//! Keeps a run within a tenth of what parsing each header alone takes. A shared unit is a bet: if it can vouch only
//! for its first header, the rest of its time is lost. A run may stake that tenth, and all that it has won.

use super::batches::Batch;
use super::weights::Scales;

const ALLOWANCE: f32 = 0.1;
/// What judging adds to a unit: a part of its own weight, and a part of each member's.
const JUDGING_THE_UNIT: f32 = 0.1;
const JUDGING_A_MEMBER: f32 = 0.005;
/// Weights are rough, so a unit must promise to take no more than this part of what its members do alone.
const WORTHWHILE: f32 = 0.8;

#[derive(Default)]
pub struct Bet {
    pub unit: Batch,
    /// The members of the batch that it leaves for later.
    pub rest: Batch,
    cost: f32,
    /// The sum of the weights of the unit's members.
    alone: f32,
}

impl Bet {
    /// Takes each of `members` that keeps the cost within `most`, and the first in any case.
    fn up_to(most: f32, members: impl Iterator<Item = usize>, scales: &Scales) -> Self {
        let (mut bet, mut tally) = (Self::default(), scales.tally());
        for member in members {
            let alone = bet.alone + scales.weight(member);
            let cost = |weight: f32| (1.0 + JUDGING_THE_UNIT) * weight + JUDGING_A_MEMBER * alone;
            match tally.add_if(member, |weight| bet.unit.is_empty() || cost(weight) <= most) {
                Some(weight) => {
                    (bet.cost, bet.alone) = (cost(weight), alone);
                    bet.unit.push(member);
                }
                None => bet.rest.push(member),
            }
        }
        bet
    }

    /// Whether it would lose more than the allowance if a second core idled meanwhile.
    pub fn needs_a_race(&self) -> bool {
        self.unit.len() > 1 && 2.0 * self.cost > ALLOWANCE * self.alone
    }
}

#[derive(Default)]
pub struct Credit(f32);

impl Credit {
    /// For requests of this weight in all, which are to be parsed.
    pub fn allow_for(&mut self, weight: f32) {
        self.0 += ALLOWANCE * weight;
    }

    /// A unit that it can pay for, and that ends before `cores` would have parsed all of `batch` alone.
    pub fn stake(&mut self, batch: &[usize], scales: &Scales, cores: usize) -> Bet {
        let in_time = WORTHWHILE * scales.sum(batch) / cores as f32;
        let order =
            |first: usize| std::iter::once(first).chain(batch.iter().copied().filter(move |&other| other != first));
        let led_by = |first: usize| Bet::up_to(in_time.min(scales.weight(first) + self.0), order(first), scales);
        // The heaviest has most of what the others include. Without need, the order that the project knows is kept.
        let heaviest =
            batch.iter().rev().copied().max_by(|&one, &other| scales.weight(one).total_cmp(&scales.weight(other)));
        let mut bet = led_by(batch[0]);
        if let Some(heaviest) = heaviest.filter(|_| !bet.rest.is_empty()) {
            bet = led_by(heaviest);
        }
        if bet.cost > WORTHWHILE * bet.alone {
            return Bet::up_to(0.0, order(bet.unit[0]), scales);
        }
        self.0 -= bet.cost - scales.weight(bet.unit[0]);
        bet
    }

    /// For a unit that has answered, with the members that it was the first to settle.
    pub fn collect(&mut self, unit: &[usize], settled: &[usize], scales: &Scales) {
        self.0 += scales.sum(settled) - scales.weight(unit[0]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_unit(files: &[f32], requests: &[Vec<usize>], cores: usize) -> Batch {
        let (scales, batch) = (Scales::made_up(files, requests), Vec::from_iter(0..requests.len()));
        let mut credit = Credit::default();
        credit.allow_for(scales.sum(&batch));
        credit.stake(&batch, &scales, cores).unit
    }

    #[test]
    fn headers_share_what_they_have_in_common_unless_each_has_a_core() {
        let alike = vec![vec![0]; 4];
        assert_eq!([2, 4].map(|cores| first_unit(&[900.0], &alike, cores)), [vec![0, 1, 2, 3], vec![0]]);
        assert_eq!(first_unit(&[900.0; 40], &Vec::from_iter((0..40).map(|file| vec![file])), 2), [0]);
    }

    #[test]
    fn the_heaviest_leads_a_unit_that_could_not_afford_it_and_a_second_one_stays_out() {
        let mut requests = vec![vec![0]; 8];
        (requests[2], requests[5]) = (vec![0, 1], vec![0, 2]);
        assert_eq!(first_unit(&[500.0, 900.0, 1000.0], &requests, 2), [5, 0, 1, 3, 4, 6, 7]);
    }

    #[test]
    fn a_run_costs_at_most_a_tenth_more_however_its_units_fail() {
        let mut shared = 0;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let files = Vec::from_iter((0..random.usize(1..30)).map(|_| 2000.0 * random.f32().powi(3)));
            let count = random.usize(2..40);
            let mut reads = || Vec::from_iter((0..random.usize(0..6)).map(|_| random.usize(..files.len())));
            let scales = Scales::made_up(&files, &Vec::from_iter((0..count).map(|_| reads())));
            let (mut credit, mut waiting, success) = (Credit::default(), Vec::from_iter(0..count), random.f32());
            let (alone, mut spent) = (scales.sum(&waiting), 0.0);
            credit.allow_for(alone);
            while !waiting.is_empty() {
                let Bet { unit, rest, cost, .. } = credit.stake(&waiting, &scales, random.usize(1..4));
                let (settled, failed): (Batch, Batch) =
                    unit.iter().partition(|&&member| member == unit[0] || random.f32() < success * success);
                credit.collect(&unit, &settled, &scales);
                spent += if unit.len() > 1 { cost } else { scales.sum(&unit) };
                shared += usize::from(unit.len() > 1);
                waiting = [rest, failed].concat();
            }
            assert!(spent <= 1.1001 * alone, "seed {seed}: {spent} against {alone}");
        }
        assert!(shared > 300);
    }
}
