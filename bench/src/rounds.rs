//! Jobs that take turns, so that a slow spell of the machine is not one side's alone.

use anyhow::Result;

use crate::job::{self, Cores, Work};
use crate::measure::median;
use crate::outcome::{Figure, Outcome};

/// The outcomes of one job, which all have the same answers.
pub struct Rounds {
    pub first: Outcome,
    later: Vec<Outcome>,
}

impl Rounds {
    pub fn run<const N: usize>(
        jobs: [(Work, Cores); N],
        rounds: usize,
        runs: usize,
    ) -> Result<[Self; N]> {
        let mut all = std::array::from_fn(|_| Self { first: Outcome::default(), later: vec![] });
        for round in 0..rounds {
            for ((work, cores), own) in jobs.iter().zip(&mut all) {
                let outcome = job::run(work.clone(), *cores, runs)?;
                if round == 0 {
                    own.first = outcome;
                } else {
                    outcome.agrees_with(&own.first)?;
                    own.later.push(outcome);
                }
            }
        }
        Ok(all)
    }

    fn amounts(&self, figure: Figure) -> impl Iterator<Item = f64> {
        self.later.iter().chain([&self.first]).map(move |outcome| outcome[figure])
    }

    /// The median, over the rounds, of how many times this job's figure goes into the other's.
    pub fn ratio(&self, other: &Self, figure: Figure) -> f64 {
        median(
            self.amounts(figure)
                .zip(other.amounts(figure))
                .map(|(own, others)| others / own)
                .collect(),
        )
    }

    pub fn median(&self, figure: Figure) -> f64 {
        median(self.amounts(figure).collect())
    }
}
