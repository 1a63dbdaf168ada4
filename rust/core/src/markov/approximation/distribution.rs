//! The state probabilities of a fitted product form.

use super::factor::{ChannelFactor, Layout, Rates};
use super::fit::Fit;
use super::product_form::{Forward, ProductForm};
use crate::markov::states::{Joint, StateProbabilities};
use crate::{Error, Result, StaffedChannel, UNLIMITED};

/// The most calls in a channel that are listed one by one, in 80 MB.
const MOST_CALLS: usize = 10_000_000;
/// Weights this far below the largest are lost in its rounding.
const FLOOR: f64 = 1e-17;

/// Over the channels that were fitted. The layout must count M.
pub fn of(fit: &Fit) -> Result<StateProbabilities> {
    let (form, pass) = fit.last.as_ref().ok_or_else(too_large)?;
    let (mut marginals, mut log_factors) = (Vec::new(), Vec::new());
    for (k, channel) in form.center.channels.iter().enumerate() {
        if fit.channels[k].measures.overloaded {
            marginals.push(Vec::new());
            log_factors.push(Vec::new());
            continue;
        }
        // In this layout a factor has a weight for each length of its queue.
        let factor = from_zero(form.factor(k, Layout::Calls))?;
        let mut marginal = pass.marginals[k].chances();
        if form.layout == Layout::Busy {
            spread_over_queue(&mut marginal, &factor, channel.agents);
        }
        marginals.push(marginal);
        let untilted = |(calls, weight): (usize, &f64)| {
            weight.ln() - (calls - channel.handled(calls)) as f64 * form.admitted.ln()
        };
        log_factors.push(factor.iter().enumerate().map(untilted).collect());
    }
    let (in_progress, log_coupling) = in_progress(form, &pass.forward);
    Ok(StateProbabilities {
        marginals,
        in_progress,
        joint: Joint::Product {
            log_factors,
            log_coupling,
        },
        converged: fit.converged,
    })
}

/// The marginal of a channel that has no calls in progress and leaves the others' trunks as they
/// are: it has no calls, no trunks or no agents.
pub fn unstaffed(channel: &StaffedChannel) -> Result<Vec<f64>> {
    if channel.arrival_rate == 0.0 || channel.trunks == 0 {
        return Ok(vec![1.0]);
    }
    if channel.is_stuck() {
        return Ok(match channel.trunks {
            UNLIMITED.. => Vec::new(),
            full => (0..=full).map(|calls| f64::from(calls == full)).collect(),
        });
    }
    // Its callers leave as those of an automated channel that serves nobody.
    let leaving = StaffedChannel {
        agents: channel.trunks,
        ..*channel
    };
    let rates = Rates {
        arrival: channel.arrival_rate,
        departure: channel.renege_rate,
        busy_speed: 1.0,
    };
    from_zero(ChannelFactor::new(&leaving, rates, Layout::Calls, FLOOR))
}

/// P(M) and log Φ(M) from M = 0, with Φ scaled so that the form sums to 1.
pub fn in_progress(form: &ProductForm, forward: &Forward) -> (Vec<f64>, Vec<f64>) {
    let (all, coupling) = (forward.all(), &form.functions(forward)[0]);
    let mut chances = vec![0.0; all.columns.end];
    let mut log_coupling = vec![f64::NEG_INFINITY; all.columns.end];
    for (at, (weight, coupling)) in all.values.iter().zip(&coupling.values).enumerate() {
        let waiting = all.rows.start + at / all.columns.len();
        let busy = all.columns.start + at % all.columns.len();
        chances[busy] += weight * coupling;
        // Every row gives the same Φ, unless it is past the trunks or has left the range of doubles.
        if coupling.is_normal() && log_coupling[busy].is_infinite() {
            log_coupling[busy] = coupling.ln() + waiting as f64 * form.admitted.ln();
        }
    }
    let total: f64 = chances.iter().sum();
    chances.iter_mut().for_each(|chance| *chance /= total);
    log_coupling.iter_mut().for_each(|log| *log -= total.ln());
    (chances, log_coupling)
}

/// Shares the chance that all `agents` are busy among the lengths of the queue, as `factor` does.
fn spread_over_queue(marginal: &mut Vec<f64>, factor: &[f64], agents: usize) {
    let queue = factor.get(agents..).unwrap_or_default();
    let total: f64 = queue.iter().sum();
    if total > 0.0 && marginal.len() > agents {
        let all_busy = marginal[agents];
        marginal.truncate(agents);
        marginal.extend(queue.iter().map(|weight| all_busy * (weight / total)));
    }
}

fn from_zero(factor: Option<ChannelFactor>) -> Result<Vec<f64>> {
    let factor = factor.filter(|factor| factor.calls().end <= MOST_CALLS);
    let factor = factor.ok_or_else(too_large)?;
    Ok([vec![0.0; factor.first], factor.weights].concat())
}

fn too_large() -> Error {
    Error::TooLarge(
        "this center's calls spread over too many values to list their probabilities; \
         give it fewer trunks, or use evaluate for its means"
            .into(),
    )
}
