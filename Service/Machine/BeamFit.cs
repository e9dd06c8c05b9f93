using Aia.Physics.Correction;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;
using Aia.Service.Sites.Options;

namespace Aia.Service.Machine;

/// <summary>
/// Learns from the beam what the magnet settings do not tell: misalignments from the BPMs, and gradient errors from the tunes.
/// </summary>
internal sealed class BeamFit
{
    /// <summary>No vacuum chamber is this wide, and a larger number would swamp the others' digits.</summary>
    private const double LargestPositionM = 1;

    private readonly Site _site;
    private readonly OrbitKnobs _shifts;
    private readonly Lazy<OrbitFit>? _orbitFit;
    private readonly TuneTrim? _tuneTrim;
    private readonly ImmutableArray<(double SM, PhasePoint Orbit)> _designAtBpms = [];

    public BeamFit(Site site, RingOptics design)
    {
        _site = site;
        _shifts = OrbitKnobs.QuadrupoleShifts(site.Lattice, site.Options.Orbit.QuadrupoleOffsetUm * 1e-6);
        _tuneTrim = site.TrimFamilies.IsEmpty ? null : new(design, site.TrimFamilies);
        if (site.OrbitMode == OrbitMode.Measured)
        {
            var along = design.Along();
            _designAtBpms = [.. site.Bpms.Select(bpm => (along[bpm.Element].SM, along[bpm.Element].Orbit))];
            _orbitFit = new(() => new(design, [.. site.Bpms.Select(bpm => bpm.Element)], _shifts, site.Options.Orbit.BpmNoiseUm * 1e-6));
        }
    }

    /// <summary>
    /// With no beam, the orbit is taken to be corrected to the design: correctors alone would give one that does not exist.
    /// </summary>
    public Outcome Fit(Lattice lattice, MachineState state, bool hasBeam)
    {
        var outcome = new Outcome(lattice, null, null, [.. _site.TrimFamilies.Select(_ => 0.0)], []);
        if (_orbitFit is not null)
        {
            outcome = hasBeam ? FitOrbit(outcome, state) : AssumeDesignOrbit(outcome);
        }

        return hasBeam && _tuneTrim is not null && Tune(InputKind.TuneX) is { } x && Tune(InputKind.TuneY) is { } y
            ? TrimTunes(outcome, new(x, y))
            : outcome;

        double? Tune(InputKind kind) =>
            _site.Find(kind) is { } input && state[input.Index].IsUsable ? state[input.Index].Value * input.Scale : null;
    }

    /// <summary>Gives another lattice the errors that were fitted.</summary>
    public Lattice Apply(Outcome fit, Lattice lattice)
    {
        lattice = fit.Orbit is null ? lattice : _shifts.Apply(lattice, fit.Orbit.X.Knobs, fit.Orbit.Y.Knobs);
        return _tuneTrim?.Apply(lattice, fit.Trims) ?? lattice;
    }

    private Outcome AssumeDesignOrbit(Outcome outcome)
    {
        var orbit = _orbitFit!.Value.Fit(
            outcome.Lattice, [.. _designAtBpms.Select(bpm => bpm.Orbit.XM)], [.. _designAtBpms.Select(bpm => bpm.Orbit.YM)]);
        return outcome with { Lattice = orbit.Lattice, Orbit = orbit };
    }

    private Outcome FitOrbit(Outcome outcome, MachineState state)
    {
        var (bpms, options) = (_site.Bpms, _site.Options.Orbit);
        double[] xM = [.. bpms.Select(bpm => PositionM(bpm.X))], yM = [.. bpms.Select(bpm => PositionM(bpm.Y))];
        var orbit = _orbitFit!.Value.Fit(outcome.Lattice, xM, yM, options.OutlierSigmas);
        BpmPlane[] outliers = [.. orbit.X.Outliers.Select(at => bpms[at].X!), .. orbit.Y.Outliers.Select(at => bpms[at].Y!)];
        List<InputProblem> problems =
        [
            .. outliers.Select(plane => InputProblem.Of(
                _site.Inputs[plane.Input], ProblemKind.Outlier, false,
                $"reads {plane.PositionM(state[plane.Input].Value) * 1e3:G3} mm, unlike its neighbours, and is dropped")),
        ];
        if (orbit.ResidualRmsM * 1e6 > options.MaxResidualUm)
        {
            problems.Insert(
                0, new(null, ProblemKind.PoorFit, false, $"the model's orbit misses the BPMs by {orbit.ResidualRmsM * 1e6:F0} um rms"));
        }

        var report = orbit.ResidualRmsM is { } residualM ? new OrbitReport(residualM, Held: false, [.. bpms.Select(Report)]) : null;
        return outcome with { Lattice = orbit.Lattice, Orbit = orbit, Report = report, Problems = [.. problems] };

        double PositionM(BpmPlane? plane) => plane is not null && _site.Inputs[plane.Input].IsUsed && state[plane.Input].IsUsable
            ? Math.Clamp(plane.PositionM(state[plane.Input].Value), -LargestPositionM, LargestPositionM)
            : double.NaN;

        BpmReport Report(Bpm bpm, int at) => new(
            bpm.Name, _designAtBpms[at].SM, xM[at], yM[at], orbit.X.OrbitM[at], orbit.Y.OrbitM[at], IsDropped(bpm.X, xM[at])
                || IsDropped(bpm.Y, yM[at]));

        bool IsDropped(BpmPlane? plane, double positionM) => plane is not null && (double.IsNaN(positionM) || outliers.Contains(plane));
    }

    private Outcome TrimTunes(Outcome outcome, PlanePair measured)
    {
        var maxShift = _site.Options.TuneTrim.MaxShift;
        if (_tuneTrim!.Solve(outcome.Lattice, measured, maxShift) is { } trims)
        {
            return outcome with { Lattice = _tuneTrim.Apply(outcome.Lattice, trims), Trims = trims };
        }

        var message = $"the model cannot be trimmed to the measured tunes {measured.X:F4}, {measured.Y:F4}: it is unstable, or more than {maxShift} away";
        return outcome with { Problems = outcome.Problems.Insert(0, new(null, ProblemKind.PoorFit, false, message)) };
    }

    /// <summary>What was learnt from one state, and that state's ring with it applied.</summary>
    internal sealed record Outcome(
        Lattice Lattice, FittedOrbit? Orbit, OrbitReport? Report, ImmutableArray<double> Trims, ImmutableArray<InputProblem> Problems);
}
