//! From reactions and rules to differential equations. Afterwards a quantity with a rate is a state, one with a
//! formula is a definition, and any other is a parameter; and each value is the one at time zero.

use super::mathml::{TIME, rate_of, rated};
use super::network::{Network, QuantityKind, SbmlQuantity};
use crate::algebra::{Expr, Node, Rat, Var, number};
use crate::syntax::{Diagnostic, limits};
use rustc_hash::FxHashMap;

pub fn derive(network: &mut Network) -> Result<(), Diagnostic> {
    write_out_constants(network);
    add_reactions(network)?;
    let changes = changing(network);
    let diluted = dilute(network, &changes);
    define_rates(network, &changes)?;
    let changes = changing(network);
    evaluate_starts(network, &diluted)?;
    settle_initial_assignments(network, &changes);
    Ok(())
}

fn substitute(quantity: &mut SbmlQuantity, replacement: &dyn Fn(Var) -> Option<Expr>) {
    let references = match &mut quantity.kind {
        QuantityKind::Reaction(sides) => sides.iter_mut().flatten().map(|(_, count)| count).collect(),
        _ => Vec::new(),
    };
    for expr in
        [&mut quantity.initial, &mut quantity.formula, &mut quantity.rate].into_iter().flatten().chain(references)
    {
        *expr = expr.substitute(replacement);
    }
}

/// Compartments of size 1, and stoichiometries that are plain numbers, need no names.
fn write_out_constants(network: &mut Network) {
    let mut numbers = FxHashMap::default();
    for var in network.vars() {
        let quantity = &mut network[var];
        if quantity.initial.is_some() || quantity.formula.is_some() {
            continue;
        }
        let is_compartment = quantity.kind == QuantityKind::Compartment;
        if is_compartment && quantity.value.is_none() {
            quantity.value = Some(Rat::ONE);
            quantity.label = "no size is given".into();
        }
        match &quantity.value {
            _ if quantity.rate.is_some() => {}
            Some(size) if is_compartment && size.is_one() => {
                numbers.insert(var, Expr::one());
                network.unit_compartments.push(var);
            }
            Some(count) if quantity.kind == QuantityKind::Stoichiometry => {
                _ = numbers.insert(var, Expr::number(count.clone()))
            }
            _ => {}
        }
    }
    for quantity in &mut network.quantities {
        substitute(quantity, &|var| numbers.get(&var).cloned());
    }
}

/// The size of the compartment, if the quantity is a concentration.
fn volume(network: &Network, var: Var) -> Option<Var> {
    match network[var].kind {
        QuantityKind::Species(species) if species.is_concentration => {
            Some(species.compartment).filter(|it| network.unit_compartments.binary_search(it).is_err())
        }
        _ => None,
    }
}

fn add_reactions(network: &mut Network) -> Result<(), Diagnostic> {
    let mut flows: Vec<Vec<(Var, Expr)>> = vec![Vec::new(); network.quantities.len()];
    for reaction in network.vars() {
        let QuantityKind::Reaction([left, right]) = &network[reaction].kind else { continue };
        let signed = right.iter().cloned().chain(left.iter().map(|(species, count)| (*species, -count)));
        for (species, count) in signed {
            match flows[species.index()].last_mut() {
                Some((last, net)) if *last == reaction && net.depth() < limits::TERM_DEPTH => *net = &*net + count,
                _ => flows[species.index()].push((reaction, count)),
            }
        }
    }
    for (var, flows) in network.vars().zip(flows) {
        let SbmlQuantity { kind: QuantityKind::Species(species), id, span, formula, rate, .. } = &network[var] else {
            continue;
        };
        if species.is_held || flows.is_empty() {
            continue;
        }
        if formula.is_some() || rate.is_some() {
            let problem = Diagnostic::error(*span, format!("`{id}` is changed both by a rule and by reactions"));
            return Err(problem.help("if the rule alone is meant, give the species `boundaryCondition=\"true\"`"));
        }
        if flows.len() > limits::EXPANDED_DEPTH {
            return Err(Diagnostic::error(
                *span,
                format!("the reactions of `{id}` are past the limit of {}", limits::EXPANDED_DEPTH),
            ));
        }
        let mut sum = Expr::zero();
        for (reaction, count) in flows {
            let is_loss = count.as_number().map_or(matches!(count.node(), Node::Neg(_)), |it| *it < Rat::ZERO);
            sum = if is_loss { sum - -count * Expr::var(reaction) } else { sum + count * Expr::var(reaction) };
        }
        let sum = species.conversion.map_or_else(Expr::one, Expr::var) * sum;
        let size = volume(network, var).filter(|_| !sum.is_zero());
        network[var].rate = Some(sum / size.map_or_else(Expr::one, Expr::var));
    }
    Ok(())
}

/// Whether each quantity may change with time.
fn changing(network: &Network) -> Vec<bool> {
    let mut users = vec![Vec::new(); network.quantities.len()];
    let mut waiting = vec![TIME];
    for var in network.vars() {
        let used = network[var].formula.as_ref().map_or_else(|| volume(network, var).into_iter().collect(), Expr::vars);
        waiting.extend((network[var].rate.is_some() || used.iter().any(|&it| rated(it).is_some())).then_some(var));
        used.into_iter().filter(|&it| rated(it).is_none()).for_each(|it| users[it.index()].push(var));
    }
    let mut changes = vec![false; users.len()];
    while let Some(var) = waiting.pop() {
        changes[var.index()] = true;
        waiting.append(&mut users[var.index()]);
    }
    changes
}

/// A concentration falls as its compartment grows. Gives the species whose amount is constant, which becomes a
/// parameter, each with that parameter.
fn dilute(network: &mut Network, changes: &[bool]) -> FxHashMap<Var, Var> {
    let mut diluted = FxHashMap::default();
    let ruled: std::collections::BTreeSet<Var> = network.ruled.iter().copied().collect();
    for var in network.vars() {
        let Some(size) = volume(network, var).filter(|size| changes[size.index()]) else { continue };
        match network[var].rate.clone() {
            _ if network[var].formula.is_some() || ruled.contains(&var) => {}
            Some(rate) => network[var].rate = Some(rate - Expr::var(var) * Expr::var(rate_of(size)) / Expr::var(size)),
            None => {
                let (id, span) = (format!("{}_amount", network[var].id), network[var].span);
                let amount =
                    network.add(SbmlQuantity { id, span, kind: QuantityKind::Parameter, ..Default::default() });
                network[var].formula = Some(Expr::var(amount) / Expr::var(size));
                diluted.insert(var, amount);
            }
        }
    }
    diluted
}

/// Gives a definition to each `rateOf` in use.
fn define_rates(network: &mut Network, changes: &[bool]) -> Result<(), Diagnostic> {
    let (mut defined, mut work) = (FxHashMap::default(), 0);
    let mut next = 0;
    while let Some(quantity) = network.quantities.get(next) {
        let formulas = [&quantity.initial, &quantity.formula, &quantity.rate].into_iter().flatten();
        let wanted: Vec<Var> = formulas.flat_map(Expr::vars).filter_map(rated).collect();
        for &of in &wanted {
            if defined.contains_key(&of) {
                continue;
            }
            let SbmlQuantity { id, span, formula, rate, .. } = &network[of];
            let moves = |var: &Var| changes.get(var.index()) == Some(&true);
            let formula = match (rate, formula) {
                _ if of == TIME || !moves(&of) => {
                    defined.insert(of, Expr::number(i32::from(of == TIME)));
                    continue;
                }
                (Some(rate), _) => rate.clone(),
                (None, formula) => {
                    let formula = formula.clone().unwrap_or_else(Expr::zero);
                    let used = formula.vars();
                    work += used.len() * formula.size();
                    if used
                        .iter()
                        .any(|&var| rated(var).is_some() || matches!(network[var].kind, QuantityKind::RateOf(_)))
                    {
                        return Err(Diagnostic::error(*span, format!("the rate of `{id}` needs a second derivative")));
                    }
                    if work > limits::EXPANSION_WORK {
                        return Err(Diagnostic::error(*span, format!("the rate of `{id}` is past the limit on size")));
                    }
                    used.into_iter().filter(moves).map(|var| formula.diff(var) * Expr::var(rate_of(var))).sum()
                }
            };
            let (id, kind, span) = (format!("{id}_rate"), QuantityKind::RateOf(of), *span);
            let var = network.add(SbmlQuantity { id, kind, span, formula: Some(formula), ..Default::default() });
            defined.insert(of, var.into());
        }
        if !wanted.is_empty() {
            substitute(&mut network.quantities[next], &|var| defined.get(&rated(var)?).cloned());
        }
        next += 1;
    }
    Ok(())
}

/// What gives each quantity its value at time zero.
fn starting_formulas(network: &Network, diluted: &FxHashMap<Var, Var>) -> Vec<Option<Expr>> {
    let own = |var: Var| {
        let quantity = &network[var];
        let formula = quantity.formula.as_ref().filter(|_| !diluted.contains_key(&var));
        formula.or(quantity.initial.as_ref()).cloned().or_else(|| {
            let value = Expr::number(quantity.value.clone()?);
            let QuantityKind::Species(species) = quantity.kind else { return Some(value) };
            Some(match (species.is_given_as_concentration, species.is_concentration) {
                (true, false) => value * Expr::var(species.compartment),
                (false, true) => value / Expr::var(species.compartment),
                _ => value,
            })
        })
    };
    let mut formulas: Vec<Option<Expr>> = network.vars().map(own).collect();
    for (&species, amount) in diluted {
        formulas[amount.index()] = volume(network, species).map(|size| Expr::var(species) * Expr::var(size));
    }
    formulas
}

fn evaluate_starts(network: &mut Network, diluted: &FxHashMap<Var, Var>) -> Result<(), Diagnostic> {
    let formulas = starting_formulas(network, diluted);
    let (mut is_open, mut is_done) = (vec![false; formulas.len()], vec![false; formulas.len()]);
    let mut waiting: Vec<(Var, bool)> = network.vars().map(|var| (var, false)).collect();
    while let Some((var, is_ready)) = waiting.pop() {
        let (at, formula) = (var.index(), &formulas[var.index()]);
        if is_ready {
            network[var].value = formula.as_ref().and_then(|formula| value_of(formula, network));
            is_done[at] = true;
        } else if is_open[at] && !is_done[at] {
            let problem = Diagnostic::error(network[var].span, format!("`{}` depends on itself", network[var].id));
            return Err(problem.help("such a loop is an algebraic equation, and those are not supported"));
        } else if !is_done[at] {
            is_open[at] = true;
            waiting.push((var, true));
            waiting.extend(formula.iter().flat_map(Expr::vars).map(|used| (used, false)));
        }
    }
    diluted.keys().for_each(|&species| network[species].initial = None);
    Ok(())
}

/// Exact while that is short, and otherwise rounded.
fn value_of(formula: &Expr, network: &Network) -> Option<Rat> {
    const EXACT_BITS: usize = 64;
    let pinned = formula.fold(|part, operands: &[Expr]| {
        let value = match part.as_var() {
            Some(var) => return network[var].value.clone().map_or(part.clone(), Expr::number),
            None if operands.is_empty() && part.as_number().is_some() => return part.clone(),
            None => part.with_children(operands),
        };
        let is_numeric = operands.iter().all(|operand| operand.as_number().is_some());
        match value.as_number() {
            Some(exact) if number::bits(exact) <= EXACT_BITS || !is_numeric => value,
            _ if is_numeric => number::shortest_decimal(value.eval(|_| f64::NAN)).map_or(value, Expr::number),
            _ => value,
        }
    });
    pinned.as_number().cloned()
}

/// A constant with an initial assignment follows the parameters in it. A start cannot.
fn settle_initial_assignments(network: &mut Network, changes: &[bool]) {
    let mut frozen = Vec::new();
    for var in network.vars() {
        let Some(initial) = network[var].initial.take() else { continue };
        let at_start =
            initial.substitute(|used| network[used].value.clone().filter(|_| changes[used.index()]).map(Expr::number));
        let used = at_start.vars();
        if used.is_empty() || used.iter().any(|used| changes[used.index()]) {
            frozen.extend(initial.vars().into_iter().any(|used| used != TIME).then_some(var));
        } else if network[var].rate.is_some() {
            frozen.push(var);
        } else {
            frozen.extend(initial.vars().into_iter().any(|used| used != TIME && changes[used.index()]).then_some(var));
            network[var].formula = Some(at_start);
        }
    }
    if let Some(&first) = frozen.first() {
        let mut names: Vec<String> = frozen.iter().take(6).map(|&var| format!("`{}`", network[var].id)).collect();
        names.extend((frozen.len() > names.len()).then(|| "...".into()));
        let message =
            format!("the initial assignments to {} are worked out once, from the file's values", names.join(", "));
        network
            .warnings
            .push(Diagnostic::warning(network[first].span, message).help("they do not follow a change by `-p`"));
    }
}
