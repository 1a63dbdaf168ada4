//! The state probabilities of a fitted product form.

use super::factor::{ChannelFactor, Layout, Rates};
use super::fit::Fit;
use super::mean_field::root;
use super::product_form::{Forward, ProductForm};
use crate::markov::states::{Joint, StateProbabilities};
use crate::{Error, Job, Result, StaffedChannel, UNLIMITED};

/// The most calls in a channel that are listed one by one, in 80 MB.
const MOST_CALLS: usize = 10_000_000;
/// Weights this far below the largest are lost in its rounding.
const FLOOR: f64 = 1e-17;
/// A tilt past this for each call would leave nothing of a distribution but its end.
const STEEPEST_TILT: f64 = 10.0;

/// Over the channels that were fitted. The layout must count M.
///
/// Where the form is not exact, the marginals are those that the measures come from, in which flow
/// balances across every state, and the distribution of M is tilted to their mean.
pub fn of(fit: &Fit, job: &Job) -> Result<StateProbabilities> {
    let (form, pass) = fit.last.as_ref().ok_or_else(too_large)?;
    let is_exact = form.center.has_product_form();
    let (mut marginals, mut log_factors) = (Vec::new(), Vec::new());
    for (k, channel) in form.center.channels.iter().enumerate() {
        job.check()?;
        if fit.channels[k].measures.overloaded {
            marginals.push(Vec::new());
            log_factors.push(Vec::new());
            continue;
        }
        // In this layout a factor has a weight for each length of its queue.
        let factor = from_zero(form.factor(k, Layout::Calls))?;
        let mut marginal = if is_exact {
            pass.marginals[k].chances()
        } else {
            pass.marginals[k].balanced(fit.busy_speeds[k]).chances()
        };
        if form.layout == Layout::Busy {
            spread_over_queue(&mut marginal, &factor, channel.agents);
        }
        marginals.push(marginal);
        let untilted = |(calls, weight): (usize, &f64)| {
            weight.ln() - (calls - channel.handled(calls)) as f64 * form.admitted.ln()
        };
        log_factors.push(factor.iter().enumerate().map(untilted).collect());
    }
    let (mut in_progress, log_coupling) = in_progress(form, &pass.forward);
    if !is_exact {
        let mean = fit.channels.iter().map(|steady| steady.busy).sum();
        in_progress = with_mean(&in_progress, mean, job)?;
    }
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

/// The distribution nearest to `chances`, in relative entropy, that has this `mean`.
fn with_mean(chances: &[f64], mean: f64, job: &Job) -> Result<Vec<f64>> {
    let tilted = |tilt: f64| -> Vec<f64> {
        let logs = (chances.iter().enumerate()).map(|(at, chance)| chance.ln() + tilt * at as f64);
        let most = logs.clone().fold(f64::MIN, f64::max);
        let weights: Vec<f64> = logs.map(|log| (log - most).exp()).collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    };
    let short = |tilt: f64| {
        job.check()?;
        let terms = tilted(tilt).into_iter().enumerate();
        Ok(terms.map(|(at, chance)| chance * (mean - at as f64)).sum())
    };
    let (mut reach, tolerance) = (1.0 / chances.len() as f64, 1e-9 * mean);
    while reach < STEEPEST_TILT {
        let (low, high): (f64, f64) = (short(-reach)?, short(reach)?);
        if low > tolerance && high < -tolerance {
            return Ok(tilted(root(
                short,
                (-reach, low),
                (reach, high),
                tolerance,
            )?));
        }
        reach *= 4.0;
    }
    Ok(chances.to_vec())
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
