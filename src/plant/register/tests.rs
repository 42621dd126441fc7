//! Rows against closed forms, and against the models that an engineer would build by hand.

use super::assessment::{Assessed, Notes, Options};
use super::cell::{Architecture, Name, OnDetection, Tag};
use super::columns::Row;
use super::examination::{Examined, examine};
use super::function::Function;
use super::group::Position;
use crate::Control;
use crate::plant::model::tree::{Kind, Voting};
use crate::plant::{Demand, DeviceType, Multiplier, Outcome, Route, Targets};

const YEAR: f64 = 8760.0;
/// So low that first-order formulas hold.
const RATE: f64 = 1e-13;
/// The PFD of one device with that rate and yearly tests.
const UNIT: f64 = RATE * YEAR / 2.0;

fn name(text: &str) -> Option<Name> {
    Some(Name { text: text.into(), key: text.into() })
}

fn tag(text: &str) -> Tag {
    Tag { text: text.into(), key: text.into(), is_device: text.contains('-') }
}

fn vote(m: usize, n: usize) -> Option<Architecture> {
    Some(Architecture { m, n, has_switch_over: false })
}

fn row(m: usize, n: usize) -> Row {
    let (lambda_du, test_interval, beta) = (Some(RATE), Some(YEAR), (m < n).then_some(0.1));
    Row {
        group: name("valves"),
        architecture: vote(m, n),
        lambda_du,
        test_interval,
        beta,
        ..Row::default()
    }
}

fn in_leg(leg: &str, device: &str) -> Row {
    Row { leg: Some(leg.into()), tag: Some(tag(device)), ..row(1, 2) }
}

fn certificate(m: usize, n: usize) -> Row {
    Row { lambda_du: None, fixed_pfd: Some(UNIT), beta: None, ..row(m, n) }
}

fn function(rows: &[Row]) -> Function {
    Function { rows: rows.to_vec(), ..Function::default() }
}

fn over(years: f64, rows: &[Row]) -> Function {
    Function { mission: Some(years * YEAR), ..function(rows) }
}

fn aiming(targets: Targets, rows: &[Row]) -> Function {
    Function { targets, ..function(rows) }
}

fn high() -> Targets {
    Targets { demand: Some(Demand::High), ..Targets::default() }
}

fn assessed(function: &Function, route: Option<Route>) -> Assessed {
    examined(
        function,
        Some(Options { route, iec: true, rows: true, frequencies: false, notes: Notes::OfModel }),
    )
    .assessed
    .unwrap()
    .unwrap()
}

fn examined(function: &Function, options: Option<Options>) -> Examined {
    let functions = std::slice::from_ref(function);
    examine(functions, options, Control::default(), |_, found| found).unwrap().remove(0)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-6, "{found} is not {expected}");
}

#[track_caller]
fn assert_pfd(function: &Function, units: f64) {
    assert_close(assessed(function, None).verdict.pfd_avg / UNIT, units);
}

/// The notes must have just these codes, beside that on joining.
#[track_caller]
fn assert_notes(function: &Function, codes: &[&str]) {
    let findings = examined(function, None).findings;
    assert!(findings.faults.is_empty(), "{:?}", findings.faults);
    let notes: Vec<_> = findings.notes.iter().map(|note| note.code).collect();
    let is_expected = |note: &&str| codes.iter().chain(&["joined"]).any(|code| note == code);
    let is_said = |code: &&str| notes.iter().any(|note| note == code);
    assert!(notes.iter().all(is_expected) && codes.iter().all(is_said), "{notes:?}");
    assert!(findings.notes.iter().all(|note| !note.rows.is_empty()));
}

fn faults(function: &Function) -> Vec<&'static str> {
    examined(function, None).findings.faults.iter().map(|fault| fault.column).collect()
}

fn first_vote(rows: &[Row]) -> Voting {
    match &function(rows).built().unwrap().model.terms()[0].0.kind {
        Kind::Vote(voting, ..) => Voting::clone(voting),
        kind => panic!("{kind:?} is no vote"),
    }
}

#[test]
fn every_cell_reaches_the_figure() {
    assert_pfd(&function(&[row(1, 1)]), 1.0);
    assert_pfd(&function(&[row(2, 2), row(1, 2)]), 2.1);
    let year = Some(YEAR);
    let detected = Row { lambda_dd: Some(RATE), mttr: year, ..row(1, 1) };
    let scaled = Some(Multiplier::Factor(3.0.into()));
    for (own, units) in [
        (Row { mrt: Some(YEAR / 4.0), ..row(1, 1) }, 1.5),
        (detected.clone(), 3.0),
        (Row { on_detection: Some(OnDetection::Trip), ..detected.clone() }, 1.0),
        (Row { architecture: vote(1, 2), beta: Some(0.1), beta_d: Some(0.3), ..detected }, 0.7),
        (
            Row { partial_interval: Some(YEAR / 2.0), partial_coverage: Some(0.5), ..row(1, 1) },
            0.75,
        ),
        (Row { test_duration: Some(UNIT * YEAR), ..row(1, 1) }, 2.0),
        (Row { beta_multiplier: scaled, ..row(1, 2) }, 0.3),
    ] {
        assert_pfd(&function(&[own]), units);
    }
    assert_pfd(&over(4.0, &[Row { first_test: Some(3.0 * YEAR), ..row(1, 1) }]), 2.5);
    assert_pfd(&over(10.0, &[Row { test_coverage: Some(0.9), ..row(1, 1) }]), 1.9);
}

#[test]
fn the_mission_is_given_or_the_longest_of_all_lifetimes() {
    let lasting =
        |years: f64| Row { lifetime: Some(years * YEAR), test_coverage: Some(0.9), ..row(1, 1) };
    let all = [lasting(5.0), lasting(20.0), certificate(1, 1)];
    assert_eq!(
        (function(&all).mission(), over(7.0, &all).mission()),
        (Some(20.0 * YEAR), Some(7.0 * YEAR))
    );
    assert_pfd(&function(&all), 1.4 + 2.9 + 1.0);
    assert_notes(&function(&all), &[]);
    let seldom = Row { test_interval: Some(5.0 * YEAR), ..row(1, 1) };
    let some = function(&[lasting(2.0), seldom.clone()]);
    assert_eq!(some.mission(), None);
    assert_pfd(&some, 1.1 + 5.0);
    assert_pfd(
        &over(
            10.0,
            &[Row { lifetime: Some(2.0 * YEAR), test_interval: Some(10.0 * YEAR), ..seldom }],
        ),
        2.0,
    );

    let uneven = [lasting(15.0), lasting(20.0)];
    assert_notes(&function(&uneven), &["mission_cuts_life"]);
    assert_notes(&over(20.0, &uneven), &[]);
    assert_notes(&function(&uneven.map(|own| Row { test_coverage: Some(1.0), ..own })), &[]);
}

#[test]
fn rows_of_one_group_and_vote_are_one_vote() {
    let other = Row { group: name("others"), ..row(1, 2) };
    let rows =
        [row(1, 2), other, Row { beta: Some(0.3), ..row(1, 2) }, row(2, 3), certificate(1, 2)];
    let found = assessed(&function(&rows), None);
    let members: Vec<_> = found.rows.iter().map(|own| own.line.member).collect();
    assert_eq!(members, [0, 1, 0, 2, 3]);
    for (own, units) in found.rows.iter().zip([0.1, 0.1, 0.3, 0.1, 1.0]) {
        assert_close(own.pfd_avg / UNIT, units);
        assert_close(own.pfd_iec.unwrap() / UNIT, units);
    }
    assert_close(found.rows[0].joined_pfd_avg.unwrap() / UNIT, 0.4);
    assert_eq!(
        (found.rows[1].joined_pfd_avg, found.rows[2].line.position),
        (None, Position { leg: 0, part: 1 })
    );
    assert_notes(&function(&rows), &["joined", "certificate_of_vote"]);
    assert_pfd(
        &function(&[in_leg("a", "x"), in_leg("b", "y")].map(|own| Row {
            architecture: vote(1, 1),
            beta: None,
            ..own
        })),
        2.0,
    );
    assert_pfd(
        &function(&[in_leg("a", "x"), in_leg("b", "y")].map(|own| Row {
            architecture: vote(2, 2),
            beta: None,
            ..own
        })),
        2.0,
    );
}

#[test]
fn the_least_favourable_of_a_groups_rows_holds() {
    let (a, b) = (in_leg("a", "valve"), in_leg("b", "valve"));
    let differing = function(&[a.clone(), Row { beta: Some(0.2), ..b.clone() }]);
    assert_pfd(&differing, 0.2);
    assert_notes(&differing, &["betas_differ"]);
    let with =
        |tag, beta| [in_leg("a", tag), in_leg("b", tag)].map(|own| Row { beta: Some(beta), ..own });
    let ([valve_a, valve_b], [solenoid_a, solenoid_b]) =
        (with("valve", 0.1), with("solenoid", 0.3));
    assert_pfd(&function(&[solenoid_b, valve_a.clone(), solenoid_a.clone(), valve_b]), 0.4);
    assert_pfd(
        &function(&[
            valve_a,
            solenoid_a,
            with("valve", 0.3)[1].clone(),
            with("solenoid", 0.1)[1].clone(),
        ]),
        0.6,
    );

    let scaled =
        |multiplier| function(&[Row { beta_multiplier: Some(multiplier), ..row(2, 3) }, row(2, 3)]);
    assert_pfd(&scaled(Multiplier::Factor(0.5.into())), 0.2);
    assert_pfd(&scaled(Multiplier::Pds), 0.4);
    assert_notes(&scaled(Multiplier::Pds), &["multipliers_differ"]);
    assert!(first_vote(&[a.clone(), b.clone()]).cross_check);
    assert!(!first_vote(&[a.clone(), Row { cross_check: Some(false), ..b.clone() }]).cross_check);

    let uneven = [a.clone(), b.clone(), in_leg("a", "booster"), in_leg("a", "relay")];
    assert_pfd(&function(&uneven), 0.1);
    assert_notes(&function(&uneven), &["no_like_part", "paired"]);
    assert_notes(&function(&uneven.map(|own| Row { beta: Some(0.0), ..own })), &[]);
    let detected =
        [a, b].map(|own| Row { lambda_dd: Some(RATE), mttr: Some(YEAR), beta_d: Some(0.3), ..own });
    assert_pfd(&function(&detected), 0.7);
}

#[test]
fn what_fills_up_a_leg_is_not_the_like_of_a_device_without_a_name() {
    let (by_tag, unnamed) = (in_leg("a", "valve"), Row { tag: None, ..in_leg("a", "") });
    for named in [by_tag, Row { kind: Some("valve".into()), ..unnamed.clone() }] {
        let worse = Row { lambda_du: Some(9.0 * RATE), ..unnamed.clone() };
        let other = Row { leg: Some("b".into()), ..named.clone() };
        assert_pfd(&function(&[named, worse, other]), 0.3);
    }
}

#[test]
fn one_devices_tag_in_several_legs_is_one_device() {
    let legs = |tag, shared: [Option<bool>; 2]| {
        let own = |leg, shared| Row { shared, ..in_leg(leg, tag) };
        function(&[
            own("a", shared[0]),
            in_leg("a", "XV-1"),
            own("b", shared[1]),
            in_leg("b", "XV-2"),
        ])
    };
    assert_pfd(&legs("SOV-1", [None; 2]), 1.1);
    assert_notes(&legs("SOV-1", [None; 2]), &["shared_by_tag"]);
    assert_pfd(&legs("Solenoid", [None; 2]), 0.2);
    assert_pfd(&legs("SOV-1", [Some(false), None]), 0.2);
    assert_pfd(&legs("Solenoid", [Some(false), Some(true)]), 1.1);
    assert_notes(&legs("SOV-1", [None, Some(true)]), &[]);
    assert_eq!(assessed(&legs("SOV-1", [None; 2]), Some(Route::Iec61511)).verdict.sil, 2);

    let unnamed = |shared| Row { shared, tag: Some(tag("SOV-1")), ..row(1, 2) };
    let beside = |own| function(&[own, in_leg("a", "valve"), in_leg("b", "valve")]);
    assert_pfd(&beside(unnamed(Some(true))), 1.1);
    assert_pfd(&beside(unnamed(None)), 0.2);
    assert_notes(&beside(unnamed(Some(false))), &[]);
    assert_notes(&function(&[unnamed(None), row(1, 2)]), &[]);
    let alone = function(&[unnamed(Some(true))]);
    assert_pfd(&alone, 1.0);
    assert_close(assessed(&alone, None).rows[0].pfd_avg, UNIT);

    let (a, b) = (in_leg("a", "SOV-1"), in_leg("b", "SOV-1"));
    assert_pfd(&function(&[a.clone(), a.clone(), b.clone(), b.clone()]), 2.0);
    let described = Row {
        source: Some("vendor".into()),
        kind: Some("solenoid".into()),
        test_cost: Some(9.0),
        tag: Some(Tag { text: "sov 1".into(), ..tag("SOV-1") }),
        ..b.clone()
    };
    assert_pfd(&function(&[a.clone(), described]), 1.0);
    let differing = function(&[a.clone(), Row { lambda_du: Some(2.0 * RATE), ..b.clone() }]);
    assert_pfd(&differing, 3.0);
    assert_notes(&differing, &["shared_by_tag", "shared_figures_differ", "beta_without_effect"]);
    let two_of_three = [a.clone(), b, in_leg("c", "SOV-2")].map(|own| Row {
        architecture: vote(2, 3),
        beta: Some(0.0),
        ..own
    });
    assert_pfd(&function(&two_of_three), 1.0);
    assert!(
        assessed(&function(&two_of_three.map(|own| Row { architecture: vote(1, 3), ..own })), None)
            .verdict
            .pfd_avg
            < 1e-6 * UNIT
    );
    assert_eq!(
        faults(&function(&[Row { shared: Some(true), ..a }, in_leg("b", "SOV-2")])),
        ["shared"]
    );
}

#[test]
fn certificates_and_capabilities() {
    assert_pfd(&function(&[certificate(2, 2), certificate(1, 3)]), 3.0);
    assert_notes(&function(&[certificate(2, 2)]), &["certificate_of_each"]);
    let barriers = |own: Row, route| {
        let verdict = assessed(&function(&[own]), Some(route)).verdict;
        (verdict.by_architecture.sil(), verdict.by_capability.sil())
    };
    let stated =
        |m, n| Row { capability: Some(3), device_type: Some(DeviceType::B), ..certificate(m, n) };
    assert_eq!(barriers(stated(1, 1), Route::Iec61511), (Some(2), Some(3)));
    assert_eq!(barriers(stated(2, 3), Route::OneH), (Some(1), Some(3)));
    assert_eq!(
        barriers(Row { certified_sil: Some(4), ..stated(1, 1) }, Route::OneH),
        (Some(4), Some(3))
    );
    for (capability, certified_sil) in [(Some(1), Some(3)), (Some(3), Some(1)), (None, Some(1))] {
        let own = Row {
            capability,
            certified_sil,
            device_type: Some(DeviceType::B),
            lambda_s: Some(2.0 * RATE),
            ..row(1, 1)
        };
        assert_eq!(barriers(own, Route::OneH), (Some(1), Some(1)));
    }
    let typed = |own| Row { device_type: Some(DeviceType::A), capability: Some(4), ..own };
    let uneven = function(&[in_leg("a", "x"), in_leg("a", "y"), in_leg("b", "z")].map(typed));
    let verdict = assessed(&uneven, Some(Route::OneH)).verdict;
    assert_eq!((verdict.by_architecture.sil(), verdict.by_capability.sil()), (Some(2), Some(4)));
}

#[test]
fn cells_that_make_no_sense_together() {
    let partial = |partial_interval, partial_coverage| Row {
        partial_interval,
        partial_coverage,
        ..row(1, 1)
    };
    for (own, expected) in [
        (Row { test_interval: None, ..row(1, 1) }, "test_interval"),
        (partial(Some(730.0), None), "partial_coverage"),
        (partial(None, Some(0.5)), "partial_interval"),
        (partial(Some(2.0 * YEAR), Some(0.5)), "partial_interval"),
        (
            Row {
                test_coverage: Some(0.4),
                lifetime: Some(YEAR),
                ..partial(Some(730.0), Some(0.5))
            },
            "partial_coverage",
        ),
        (Row { test_duration: Some(YEAR), ..row(1, 1) }, "test_duration"),
        (Row { lambda_dd: Some(RATE), ..row(1, 1) }, "mttr"),
        (Row { test_coverage: Some(0.9), ..row(1, 1) }, "mission"),
        (in_leg("a", "valve"), "leg"),
        (row(1, 5000), "architecture"),
        (Row { architecture: None, ..row(1, 1) }, "architecture"),
        (Row { lambda_du: None, ..row(1, 1) }, "lambda_du"),
        (Row { fixed_pfh: Some(RATE), ..row(1, 1) }, "fixed_pfh"),
        (Row { fixed_pfd: None, fixed_pfh: Some(RATE), ..certificate(1, 1) }, "fixed_pfd"),
    ] {
        let faulty = function(&[own]);
        assert_eq!((faults(&faulty), faulty.built().is_err()), (vec![expected], true));
    }
    assert_notes(&function(&[partial(None, Some(0.0)), partial(Some(YEAR), Some(1.0))]), &[]);

    let (with_pfd, with_pfh) = (
        [certificate(1, 1)],
        [Row { fixed_pfd: None, fixed_pfh: Some(RATE), ..certificate(1, 1) }],
    );
    let low_with_pfh = Targets { pfh: Some(1e-6), demand: Some(Demand::Low), ..high() };
    for targets in [high(), low_with_pfh] {
        assert_eq!(faults(&aiming(targets, &with_pfd)), ["fixed_pfh"]);
    }
    assert_notes(&aiming(high(), &with_pfh), &["certificate_without_pfd"]);
    for targets in [Targets { pfd: Some(0.1), ..high() }, Targets { rrf: Some(10.0), ..high() }] {
        assert_eq!(faults(&aiming(targets, &with_pfh)), ["fixed_pfd"]);
    }
    // A model that was edited has had no review.
    let model = Some(function(&with_pfd).built().unwrap().model);
    let edited = Function { model, ..aiming(high(), &[]) };
    assert!(examined(&edited, Some(Options::default())).assessed.unwrap().is_err());
}

#[test]
fn what_blanks_are_taken_to_mean_is_said() {
    let eight = Some(8.0);
    let detected = Row { lambda_dd: Some(RATE), mttr: eight, mrt: eight, ..row(1, 2) };
    let cases: [(Row, &[&str]); 15] = [
        (
            Row {
                architecture: Some(Architecture { m: 1, n: 2, has_switch_over: true }),
                ..row(1, 2)
            },
            &["switch_over"],
        ),
        (Row { lambda_du: Some(0.0), ..row(1, 1) }, &["zero_rate"]),
        (Row { mttr: Some(72.0), ..row(1, 1) }, &["no_mrt"]),
        (Row { mttr: eight, ..row(1, 1) }, &[]),
        (Row { lambda_s: Some(RATE), ..row(2, 2) }, &["no_mttr_for_trips"]),
        (Row { lambda_s: Some(RATE), ..row(1, 2) }, &[]),
        (Row { beta: None, ..row(1, 2) }, &["no_beta"]),
        (Row { beta: None, shared: Some(true), ..row(1, 2) }, &[]),
        (Row { beta_d: Some(0.0), ..detected.clone() }, &[]),
        (Row { lambda_dd: Some(RATE / 10.0), ..detected.clone() }, &[]),
        (detected, &["no_beta_d"]),
        (Row { test_duration: eight, ..row(1, 2) }, &["bypassed_together"]),
        (Row { test_duration: eight, first_test: Some(YEAR), ..row(1, 2) }, &[]),
        (Row { first_test: Some(2.0 * YEAR), ..row(1, 1) }, &["late_first_test"]),
        (
            Row {
                partial_interval: Some(YEAR / 2f64.sqrt()),
                partial_coverage: Some(0.5),
                ..row(1, 1)
            },
            &["no_period"],
        ),
    ];
    cases.into_iter().for_each(|(own, codes)| assert_notes(&function(&[own]), codes));

    assert_notes(&over(0.5, &[row(1, 1)]), &["interval_beyond_mission"]);
    assert_notes(&over(1.0, &[Row { first_test: Some(2.0 * YEAR), ..row(1, 1) }]), &[]);
    let (bypassed, repaired) =
        (Row { test_duration: eight, ..row(1, 1) }, |mrt| Row { mrt: Some(mrt), ..row(1, 1) });
    assert_notes(&aiming(high(), std::slice::from_ref(&bypassed)), &["bypass_in_high_demand"]);
    for (years, own, is_said) in [
        (19.0, bypassed.clone(), true),
        (19.0, Row { lambda_du: Some(1e-5), ..bypassed }, false),
        (2.0, repaired(8.0), false),
        (1.0, repaired(72.0), true),
        (3.0, repaired(8.0), false),
        (4.0, repaired(200.0), true),
    ] {
        assert_notes(&over(years, &[own]), if is_said { &["downtime_left_out"] } else { &[] });
    }
    let staggered = Row { first_test: Some(YEAR / 2.0), ..in_leg("b", "valve") };
    // In a 1oo2 the leg that has been repaired is enough, unless it too is likely to fail.
    let legs = [in_leg("a", "valve"), staggered];
    assert_notes(&function(&legs), &[]);
    let likely = legs.map(|leg| Row { lambda_du: Some(2e-5), ..leg });
    assert_notes(&function(&likely), &["cross_checks"]);
    assert_notes(&function(&likely.map(|leg| Row { cross_check: Some(true), ..leg })), &[]);
}

#[test]
fn no_common_cause_is_said_only_where_none_is_counted() {
    let blank = |row| Row { beta: None, ..row };
    assert_notes(
        &function(&[in_leg("a", "valve"), blank(in_leg("b", "valve"))]),
        &["betas_differ"],
    );
    assert_notes(&function(&[row(1, 2), blank(row(1, 2))]), &["part_without_beta"]);
    let dwarfing = Row { group: name("relay"), lambda_du: Some(200.0 * RATE), ..row(1, 1) };
    assert_notes(&function(&[blank(row(1, 2)), dwarfing]), &[]);
}

#[test]
fn a_verified_function_has_its_pfh_and_its_trips() {
    let tripping = Row { group: name("relay"), lambda_s: Some(3.0 * RATE), ..row(1, 1) };
    let both = aiming(Targets { sil: Some(3), ..Targets::default() }, &[tripping, row(2, 2)]);
    let (plain, verified) = (assessed(&both, None), assessed(&both, Some(Route::Iec61511)));
    assert_eq!((plain.pfh, plain.trip_rate, plain.verdict.outcome), (None, None, Outcome::Open));
    assert_eq!(verified.verdict.outcome, Outcome::Missed);
    for figure in [verified.pfh, verified.pfh_iec, verified.trip_rate] {
        assert_close(figure.unwrap(), 3.0 * RATE);
    }
    assert_close(verified.pfd_iec.unwrap(), 3.0 * UNIT);
    assert_eq!(assessed(&function(&[row(1, 1)]), Some(Route::Iec61511)).trip_rate, None);
}

#[test]
fn two_shared_devices_with_equal_figures_stay_two() {
    let rows = [("a", "SOV-1"), ("b", "SOV-2"), ("b", "SOV-1"), ("c", "SOV-2")];
    let rows = rows.map(|(leg, tag)| Row {
        architecture: vote(2, 3),
        beta: Some(0.0),
        ..in_leg(leg, tag)
    });
    assert_pfd(&function(&rows), 2.0);
    let lone = |n| assessed(&function(&[Row { shared: Some(true), ..row(1, n) }]), None).rows[0];
    assert_eq!([1, 2].map(|n| lone(n).line.is_whole), [true, false]);
}

#[test]
fn a_device_keeps_what_its_row_says_of_it() {
    let (kind, source) = (Some("valve".to_string()), Some("vendor".to_string()));
    let own = Row { kind, source, test_cost: Some(9.0), lifetime: Some(4.0 * YEAR), ..row(1, 1) };
    let device = super::parts::device(&own, None);
    assert_eq!((&device.kind, &device.source), (&own.kind, &own.source));
    assert_eq!((device.tests[0].cost.get(), device.tests[1].renews), (9.0, Some(true)));
    assert_eq!(super::parts::device(&own, own.lifetime).tests.len(), 1);
}

#[test]
fn each_term_of_a_model_without_rows_stands_for_one() {
    let model = function(&[row(1, 1), row(2, 2)]).built().unwrap().model;
    let found = assessed(&Function { model: Some(model), ..function(&[]) }, None);
    assert_close(found.rows[1].pfd_avg, 2.0 * UNIT);
}
