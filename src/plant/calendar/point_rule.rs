//! The Gauss rule for the sum over any set of points.
//!
//! The points' orthogonal polynomials come from Stieltjes' procedure, and the nodes are the roots of
//! the last, found by bisection on a Sturm sequence: see Gautschi, *Orthogonal Polynomials:
//! Computation and Approximation*, sections 2.2.3 and 3.1.1.

/// The most by which a rule may miss the mean of a power, on points that span [-1, 1].
const TOLERANCE: f64 = 1e-12;

/// Nodes, each with how many points it stands for, that sum every polynomial of a degree under
/// `2 * nodes`. Where the points are too few or too clustered for that, they are their own rule.
pub fn point_rule(points: &[f64], nodes: usize) -> Vec<(f64, f64)> {
    let low = points.iter().copied().fold(f64::INFINITY, f64::min);
    let high = points.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if points.len() > nodes && low < high {
        let (middle, radius) = ((low + high) / 2.0, (high - low) / 2.0);
        let scaled: Vec<f64> = points.iter().map(|point| (point - middle) / radius).collect();
        let recurrence = recurrence(&scaled, nodes);
        let rule: Vec<_> = (0..nodes).map(|i| node(&recurrence, i)).collect();
        if is_exact(&rule, &scaled) {
            return rule.iter().map(|&(x, weight)| (middle + radius * x, weight)).collect();
        }
    }
    points.iter().map(|&point| (point, 1.0)).collect()
}

/// The `a` and `b` in `p[k + 1] = (x - a) p[k] - b p[k - 1]`. The first `b` is the number of points.
fn recurrence(points: &[f64], degree: usize) -> Vec<[f64; 2]> {
    let (mut values, mut last_norm) = (vec![[0.0, 1.0]; points.len()], 1.0);
    let next = |_| {
        let (mut norm, mut moment) = (0.0, 0.0);
        for (x, [_, now]) in points.iter().zip(&values) {
            (norm, moment) = (norm + now * now, moment + x * now * now);
        }
        let (a, b) = (moment / norm, norm / last_norm);
        for (x, value) in points.iter().zip(&mut values) {
            *value = [value[1], (x - a) * value[1] - b * value[0]];
        }
        last_norm = norm;
        [a, b]
    };
    (0..degree).map(next).collect()
}

/// Root number `i` from the left, and its weight.
fn node(recurrence: &[[f64; 2]], i: usize) -> (f64, f64) {
    // The polynomials at `x` change sign once for each root to the right of it.
    let roots_to_the_left = |x: f64| {
        let (mut before, mut now, mut count) = (0.0f64, 1.0f64, 0);
        for [a, b] in recurrence {
            (before, now) = (now, (x - a) * now - b * before);
            count += usize::from((before < 0.0) == (now < 0.0));
        }
        count
    };
    let (mut x, mut step) = (0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        step /= 2.0;
        x += if roots_to_the_left(x) > i { -step } else { step };
    }
    let (mut before, mut now, mut norm, mut squares) = (0.0, 1.0, 1.0, 0.0);
    for [a, b] in recurrence {
        norm *= b;
        squares += now * now / norm;
        (before, now) = (now, (x - a) * now - b * before);
    }
    (x, 1.0 / squares)
}

fn is_exact(rule: &[(f64, f64)], points: &[f64]) -> bool {
    let mut misses = vec![0.0; 2 * rule.len()];
    for (x, mut term) in rule.iter().copied().chain(points.iter().map(|&point| (point, -1.0))) {
        for miss in &mut misses {
            (*miss, term) = (*miss + term, term * x);
        }
    }
    misses.iter().all(|miss| miss.abs() <= TOLERANCE * points.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sums_the_powers_of_uneven_points() {
        let points: Vec<f64> = (1..200).map(|i| (f64::from(i) * 0.618).fract().powi(2)).collect();
        for nodes in 1..=8 {
            let rule = point_rule(&points, nodes);
            assert_eq!(rule.len(), nodes);
            let power = 2 * nodes as i32 - 1;
            let by_rule: f64 = rule.iter().map(|(x, weight)| weight * x.powi(power)).sum();
            let by_terms: f64 = points.iter().map(|x| x.powi(power)).sum();
            assert!((by_rule / by_terms - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn too_few_different_points_are_their_own_rule() {
        for points in [&[][..], &[3.0, 4.0], &[5.0; 9]] {
            assert_eq!(point_rule(points, 3), points.iter().map(|&x| (x, 1.0)).collect::<Vec<_>>());
        }
        let rule = point_rule(&[1.0, 2.0].repeat(9), 3);
        let sum: f64 = rule.iter().map(|(x, weight)| weight * x.powi(5)).sum();
        assert!((sum / (9.0 * 33.0) - 1.0).abs() < 1e-11);
    }
}
