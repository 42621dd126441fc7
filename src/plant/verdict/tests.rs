//! The verdict against the standards' tables and closed forms.

use crate::plant::{
    Assumption, Barrier, Beta, Certificate, Channel, Demand, Device, DeviceType, Model, Outcome,
    ProofTest, Route, Targets, Test, Timing, Verdict, Vote, Voting, meets,
};
use Assumption::*;
use DeviceType::{A, B};
use Route::{Iec61511, OneH, TwoH};

const YEAR: f64 = 8760.0;

fn yearly(rate: f64) -> Device {
    Channel { tests: vec![ProofTest::every(YEAR, 1.0)], ..Channel::new(rate) }.into()
}

/// Of 100 FIT in all.
fn typed(device_type: DeviceType, safe: f64, detected: f64) -> Device {
    Device {
        safe_rate: (safe * 1e-9).into(),
        detected_rate: (detected * 1e-9).into(),
        device_type: Some(device_type),
        capability: Some(4),
        name: Some("valve".into()),
        ..yearly((100.0 - safe - detected) * 1e-9)
    }
}

fn one(device: Device) -> Model {
    Model::device(device).unwrap()
}

fn series(members: &[&Model]) -> Model {
    Model::series(members.iter().copied().cloned().collect()).unwrap()
}

fn voting(m: usize, members: Vec<Model>, beta: f64) -> Voting {
    Vote { beta, ..Vote::new(m as f64, members) }.into()
}

fn vote(m: usize, members: Vec<Model>, beta: f64) -> Model {
    Model::voting(voting(m, members, beta)).unwrap()
}

fn shared(member: Model) -> Model {
    Model::shared(member).unwrap()
}

fn certificate(pfd: f64, change: impl FnOnce(&mut Certificate)) -> Model {
    let mut certificate = Certificate::new(pfd.into());
    certificate.name = Some("PLC".into());
    change(&mut certificate);
    Model::certificate(certificate).unwrap()
}

fn certified(pfd: f64, pfh: f64, sil: u8) -> Model {
    certificate(pfd, |own| (own.pfh, own.sil) = (Some(pfh.into()), Some(sil)))
}

fn architecture(model: &Model, route: Route) -> Barrier {
    model.architecture(route, Demand::Low).unwrap()
}

fn judged(model: &Model, targets: Targets) -> Verdict {
    model.verdict(None, &targets, Some(Iec61511)).unwrap()
}

fn sil(level: u8) -> Targets {
    Targets { sil: Some(level), ..Targets::default() }
}

fn rrf(factor: f64) -> Targets {
    Targets { rrf: Some(factor), ..Targets::default() }
}

fn pfh(limit: f64, demand: Option<Demand>) -> Targets {
    Targets { pfh: Some(limit), demand, ..Targets::default() }
}

fn assumed(model: &Model, mission: Option<f64>, demand: Demand) -> Vec<Assumption> {
    model.over(mission).unwrap().assumptions(demand).unwrap()
}

#[test]
fn a_band_holds_its_lower_edge() {
    let edges = [(Demand::Low, [1e-1, 1e-2, 1e-3, 1e-4]), (Demand::High, [1e-5, 1e-6, 1e-7, 1e-8])];
    for (demand, edges) in edges {
        for (level, edge) in (0..).zip(edges) {
            assert_eq!((demand.sil(edge), demand.sil(0.999 * edge)), (level, level + 1));
            let highest = demand.highest_for(level + 1).unwrap();
            assert!(!meets(edge, highest) && meets(edge * (1.0 - 1e-15), highest));
        }
        assert_eq!(demand.highest_for(0), None);
    }
}

#[test]
fn a_numeric_target_asks_for_its_band_and_the_tightest_holds() {
    let asked = |targets: Targets| {
        let required = targets.requirements().unwrap();
        (required.demand, required.sil, required.pfd, required.pfh)
    };
    assert_eq!(asked(Targets::default()), (Demand::Low, None, None, None));
    assert_eq!(asked(rrf(1000.0)), (Demand::Low, Some(2), Some(1e-3), None));
    assert_eq!(asked(rrf(2000.0)), (Demand::Low, Some(3), Some(5e-4), None));
    assert_eq!(asked(pfh(1e-6, None)), (Demand::High, Some(1), None, Some(1e-6)));
    let all = Targets { sil: Some(1), pfd: Some(2e-3), ..rrf(200.0) };
    assert_eq!(asked(all), (Demand::Low, Some(2), Some(2e-3), None));
    assert_eq!(asked(Targets { sil: Some(3), ..all }).2, Some(1e-3f64.next_down()));
    let high = Targets { sil: Some(3), ..pfh(1e-6, None) };
    assert_eq!(asked(high), (Demand::High, Some(3), None, Some(1e-7f64.next_down())));
    for bad in [sil(5), rrf(0.5), rrf(f64::NAN), pfh(-1.0, None), Targets { pfd: Some(2.0), ..all }]
    {
        assert!(bad.requirements().is_err());
    }
}

#[test]
fn a_target_is_met_at_its_limit_and_by_all_three_barriers() {
    let outcome = |model: &Model, targets| judged(model, targets).outcome;
    let at_limit = certified(1e-3, 2e-7, 2);
    assert_eq!(outcome(&at_limit, Targets::default()), Outcome::NoTarget);
    for met in [rrf(1000.0), sil(2), pfh(2e-7, None), pfh(2e-7, Some(Demand::Low))] {
        assert_eq!(outcome(&at_limit, met), Outcome::Met);
    }
    for missed in [rrf(1001.0), sil(3), pfh(1.9e-7, None), pfh(1.9e-7, Some(Demand::Low))] {
        assert_eq!(outcome(&at_limit, missed), Outcome::Missed);
    }
    assert_eq!(outcome(&certified(3e-3, 0.0, 4), rrf(500.0)), Outcome::Missed);

    let weak = one(Device { capability: Some(1), ..typed(A, 0.0, 0.0) });
    for (model, level, is_barred) in [
        (&weak, 1, true),
        (&one(typed(A, 0.0, 0.0)), 2, true),
        (&certified(2e-3, 0.0, 3), 2, false),
    ] {
        let verdict = judged(model, rrf(2000.0));
        assert_eq!((verdict.sil, verdict.outcome), (level, Outcome::Missed));
        assert_eq!((verdict.is_barred(), verdict.bars().len()), (is_barred, is_barred.into()));
    }
}

#[test]
fn what_is_not_known_is_not_met() {
    let plain = one(yearly(1e-8));
    assert_eq!(judged(&plain, sil(2)).outcome, Outcome::Open);
    let unchecked = one(typed(A, 0.0, 0.0)).verdict(None, &sil(3), None).unwrap();
    assert_eq!(
        (unchecked.outcome, unchecked.by_architecture.sil(), unchecked.pfh),
        (Outcome::Open, None, None)
    );

    let without_pfh =
        series(&[&certificate(1e-5, |own| own.sil = Some(3)), &certified(1e-5, 3e-7, 3)]);
    let verdict = judged(&without_pfh, pfh(5e-7, None));
    assert_eq!((verdict.outcome, verdict.pfh), (Outcome::Open, Some(3e-7)));
    assert_eq!(verdict.by_probability.unknown, ["'PLC' has no PFH"]);
    assert_eq!(verdict.by_probability.reason, "the PFH is at least 3e-07/h");
    assert_eq!(judged(&without_pfh, pfh(2e-7, None)).outcome, Outcome::Missed);
    assert_eq!(judged(&without_pfh, sil(3)).outcome, Outcome::Met);
}

#[test]
fn high_demand_goes_by_the_rate_of_a_device_that_is_never_tested() {
    let high = Targets { demand: Some(Demand::High), ..sil(1) };
    for rate in [2e-5, 2.0] {
        let contactor = one(Channel::new(rate).into());
        let verdict = contactor.verdict(Some(20.0 * YEAR), &high, None).unwrap();
        assert!((verdict.pfh.unwrap() / rate - 1.0).abs() < 1e-9);
        assert_eq!((verdict.sil, verdict.outcome), (0, Outcome::Missed));
    }
    assert_eq!(judged(&certified(0.5, 2e-8, 4), high).by_probability.reason, "the PFH is 2e-08/h");
}

#[test]
fn the_table_of_fault_tolerance() {
    for route in [Iec61511, TwoH] {
        for (m, n, low, high) in
            [(1, 1, 2, 1), (2, 2, 2, 1), (2, 3, 3, 3), (1, 3, 4, 4), (1, 4, 4, 4)]
        {
            let devices = vote(m, vec![one(typed(A, 0.0, 0.0)); n], 0.0);
            let stated = certificate(0.0, |own| {
                (own.fault_tolerance, own.device_type) = (Some(n - m), Some(A))
            });
            for model in [devices, stated] {
                let by = |demand| model.architecture(route, demand).unwrap().sil();
                assert_eq!((by(Demand::Low), by(Demand::High)), (Some(low), Some(high)));
                assert_eq!(model.architecture_figures().unwrap().fault_tolerance, Some(n - m));
            }
        }
    }
    let valve = one(typed(A, 0.0, 0.0));
    let pair = vote(1, vec![valve.clone(); 2], 0.0);
    assert_eq!(architecture(&pair, Iec61511).reason, "the fault tolerance is 1, at 'valve'");
    let triple = vote(1, vec![valve.clone(); 3], 0.0);
    for (members, level) in
        [([&pair, &valve], 2), ([&valve, &pair], 2), ([&triple, &pair], 3), ([&pair, &triple], 3)]
    {
        assert_eq!(architecture(&series(&members), Iec61511).at_most, level);
    }
}

#[test]
fn the_tables_of_route_1h() {
    let fractions = [0.0, 59.9, 60.0, 89.9, 90.0, 98.9, 99.0, 100.0];
    for (device_type, levels) in [(A, [1, 1, 2, 2, 3, 3, 3, 3]), (B, [0, 0, 1, 1, 2, 2, 3, 3])] {
        for (fraction, level) in fractions.into_iter().zip(levels) {
            for (n, gained) in [(1, 0), (2, 1), (3, 2), (4, 2)] {
                let device = typed(device_type, 0.25 * fraction, 0.75 * fraction);
                let unknown = Device { device_type: None, ..device.clone() };
                let [known, unknown] = [device, unknown]
                    .map(|own| architecture(&vote(1, vec![one(own); n], 0.0), OneH));
                assert_eq!(known.sil(), Some((level + gained).min(4)));
                assert_eq!(unknown.unknown, ["'valve' has no device type"]);
                assert!(device_type == B || unknown.at_most == known.at_most);
            }
        }
    }
    let poor = one(typed(B, 39.99, 20.0));
    let pair = vote(1, vec![poor.clone(); 2], 0.0);
    let reason =
        "'valve' is type B, with a safe failure fraction of 59.9% and a fault tolerance of 1";
    assert_eq!(architecture(&pair, OneH).reason, reason);
    assert_eq!(architecture(&vote(1, vec![pair; 2], 0.0), OneH).at_most, 2);
    let figures = series(&[&poor, &one(typed(A, 80.0, 15.0))]).architecture_figures().unwrap();
    assert!((figures.safe_failure_fraction.unwrap() / 0.5999 - 1.0).abs() < 1e-12);
    assert!((figures.diagnostic_coverage.unwrap() / (20.0 / 60.01) - 1.0).abs() < 1e-12);
}

#[test]
fn a_shared_device_does_not_back_itself_up() {
    let good = one(typed(A, 99.0, 0.0));
    let [a, b] = [(); 2].map(|()| shared(one(typed(B, 0.0, 0.0))));
    let leg = |device: &Model| series(&[device, &good]);
    let (alone, backed_up) = (vec![leg(&a); 3], vec![leg(&a), leg(&a), leg(&b)]);
    assert_eq!(architecture(&vote(1, alone.clone(), 0.0), Iec61511).at_most, 2);
    assert_eq!(architecture(&vote(1, alone, 0.0), OneH).at_most, 0);
    assert_eq!(architecture(&vote(1, backed_up.clone(), 0.0), OneH).at_most, 1);
    let beside_a_good_one = series(&[&good, &vote(1, backed_up, 0.0)]);
    assert_eq!(architecture(&beside_a_good_one, OneH).at_most, 1);

    // With too many cut sets to list, every device has the tolerance of the smallest.
    let many = vote(70, vec![good.clone(); 71], 0.0);
    let three = vote(1, vec![leg(&a), leg(&b), good.clone()], 0.0);
    assert_eq!(architecture(&series(&[&many, &three]), OneH).at_most, 1);
}

#[test]
fn route_2h_needs_diagnostics_of_type_b() {
    let by = |device| architecture(&one(device), TwoH).sil();
    assert_eq!([59.9, 60.0].map(|detected| by(typed(B, 0.0, detected))), [Some(0), Some(2)]);
    assert_eq!(by(typed(B, 90.0, 0.0)), Some(0));
    assert_eq!(by(yearly(1e-7)), None);
    assert_eq!(architecture(&one(typed(B, 0.0, 0.0)), Iec61511).sil(), Some(2));
}

#[test]
fn a_certificate_has_its_certified_sil_or_its_own_vote() {
    let stated = |device_type| {
        certificate(1e-5, |own| {
            (own.fault_tolerance, own.device_type, own.capability) =
                (Some(1), Some(device_type), Some(3))
        })
    };
    let by_route =
        |model: &Model| [Iec61511, OneH, TwoH].map(|route| architecture(model, route).sil());
    assert_eq!(by_route(&stated(A)), [Some(3), Some(2), Some(3)]);
    assert_eq!(by_route(&stated(B)), [Some(3), Some(1), Some(0)]);
    assert_eq!(by_route(&certified(1e-5, 0.0, 1)), [Some(1); 3]);
    assert_eq!(by_route(&certificate(1e-5, |_| {})), [None; 3]);

    let capability = |sil, capability| {
        certificate(0.0, |own| (own.sil, own.capability) = (sil, capability)).capability().sil()
    };
    assert_eq!([capability(Some(3), Some(1)), capability(Some(1), Some(3))], [Some(1); 2]);
    assert_eq!([capability(None, Some(2)), capability(Some(2), None)], [Some(2); 2]);
    assert_eq!(capability(None, None), None);
}

#[test]
fn the_reasons_name_what_limits_and_what_is_open() {
    let said = |model: &Model, targets: Targets, route| {
        let mission = model.long_run().unwrap();
        let mut verdict = mission.verdict(&targets, Some(route)).unwrap();
        verdict.compute_largest_term(&mission).unwrap();
        verdict.reasons(&targets)
    };
    let relay = certificate(1e-3, |own| {
        (own.sil, own.pfh, own.name) = (Some(3), Some(2e-7.into()), Some("relay".into()))
    });
    let both = series(&[&relay, &certified(2e-3, 1e-8, 3), &certified(1e-4, 1e-8, 3)]);
    let by_pfd = "SIL 2 by probability: the PFDavg is 0.0031, to which 'PLC' adds most.";
    assert_eq!(said(&both, sil(3), OneH), [by_pfd]);
    assert_eq!(
        said(&both, rrf(2000.0), OneH),
        [by_pfd, "The numeric target lies in the band of SIL 3."]
    );
    assert_eq!(
        said(&both, rrf(500.0), OneH),
        [by_pfd, "The PFDavg of 0.003098 is over its limit of 0.002."]
    );
    let by_pfh = "SIL 2 by probability: the PFH is 2.2e-07/h, to which 'relay' adds most.";
    assert_eq!(said(&both, pfh(1e-6, None), OneH), [by_pfh]);

    let named = |name: char| one(Device { name: Some(name.into()), ..yearly(1e-9) });
    let open = Model::series("abcda".chars().map(named).collect()).unwrap();
    let lacking = "'a' has no systematic capability; 'b' has no systematic capability; 'c' has no \
                   systematic capability, and so for 1 more";
    assert_eq!(
        said(&open, sil(1), Iec61511),
        [
            "SIL 2 by architecture (IEC 61511): the fault tolerance is 0, at 'a'.".into(),
            format!("Not checked by systematic capability: {lacking}."),
        ]
    );
}

#[test]
fn a_missing_common_cause_is_said() {
    let said = |model: &Model| model.common_cause_assumptions();
    let (valve, name) = (one(yearly(1e-6)), || "1oo2".to_string());
    assert_eq!(said(&vote(1, vec![valve.clone(); 2], 0.0)), [NoBeta(name())]);
    assert_eq!(said(&vote(2, vec![valve.clone(); 2], 0.0)), []);
    assert_eq!(said(&vote(1, vec![valve.clone(); 2], 0.1)), []);
    let mut detecting = voting(1, vec![one(typed(A, 0.0, 50.0)); 2], 0.1);
    assert_eq!(said(&Model::voting(detecting.clone()).unwrap()), [NoDetectedBeta(name())]);
    detecting.beta_detected = Beta::All(0.1.into());
    assert_eq!(said(&Model::voting(detecting).unwrap()), []);

    let [a, b] = [(); 2].map(|()| shared(valve.clone()));
    assert_eq!(
        said(&vote(1, vec![series(&[&a]), valve.clone()], 0.1)),
        [BetaWithoutEffect(name())]
    );
    let legs =
        |second: &Model| vote(1, vec![series(&[&a, &valve]), series(&[second, &valve])], 0.1);
    assert_eq!(said(&legs(&b)), [BetaLeavesOutShared(name())]);
    assert_eq!(said(&legs(&a)), []);
    assert_eq!(assumed(&legs(&a), None, Demand::Low), []);
    assert_eq!(
        assumed(&series(&[&a, &a, &b]), None, Demand::Low),
        [SharedOnce("shared channel".into())]
    );
}

#[test]
fn what_the_calendar_takes_for_granted_is_said() {
    let tested = |first, every, duration| {
        let test = ProofTest { timing: Timing::Periodic { first, every }, coverage: 1.0, duration };
        one(Channel { tests: vec![test], ..Channel::new(1e-6) }.into())
    };
    let (name, low) = (|| "channel".to_string(), Demand::Low);
    let (plain, bypassed) = (tested(YEAR, YEAR, 0.0), tested(YEAR, YEAR, 4.0));
    assert_eq!(assumed(&plain, Some(YEAR), Demand::High), []);
    assert_eq!(assumed(&plain, Some(0.5 * YEAR), low), [IntervalBeyondMission(name())]);
    assert_eq!(assumed(&tested(3.0 * YEAR, YEAR, 0.0), None, low), [LateFirstTest(name())]);
    assert_eq!(assumed(&bypassed, Some(20.0 * YEAR), low), []);
    assert_eq!(assumed(&bypassed, Some(2.0 * YEAR), low), [DowntimeLeftOut(0.5)]);
    assert_eq!(assumed(&bypassed, None, Demand::High), [BypassInHighDemand(name())]);
    let legs = Vec::from([1.0, 2.0, 3.0].map(|third| tested(third * YEAR / 3.0, YEAR, 0.0)));
    assert_eq!(assumed(&vote(2, legs.clone(), 0.1), None, low), [CrossChecks]);
    // Where one leg is enough, it hardly matters whether the others are checked.
    assert_eq!(assumed(&vote(1, legs.clone(), 0.1), None, low), []);
    assert_eq!(assumed(&vote(1, [&legs[..]; 2].concat(), 0.1), None, low), [CrossChecks]);
    let detuned = tested(YEAR, 2f64.sqrt() * YEAR, 0.0);
    assert_eq!(assumed(&series(&[&plain, &detuned]), None, low), [NoPeriod]);
    let beside = |pfd| assumed(&series(&[&plain, &certified(pfd, 0.0, 1)]), None, low);
    assert_eq!([beside(1e-4), beside(1e-5)], [vec![ConstantCertificate], vec![]]);

    let worn = |coverage, renews| {
        let tests = vec![Test { renews, ..ProofTest::every(YEAR, coverage).into() }];
        one(Device { shape: 2.0.into(), tests, ..yearly(1e-6) }).assumptions()
    };
    assert_eq!(
        [worn(1.0, None), worn(1.0, Some(true)), worn(0.9, None)],
        [vec![RenewedByTest], vec![], vec![]]
    );
}
