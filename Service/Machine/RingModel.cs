using System.Runtime.CompilerServices;
using Aia.Physics.Correction;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;

namespace Aia.Service.Machine;

/// <summary>Turns a machine state into the ring to analyse. Thread-safe, and a pure function of the state.</summary>
internal sealed class RingModel
{
    /// <summary>No ring stores a beam this far off momentum; the PV or its scale must be wrong.</summary>
    private const double LargestDelta = 0.1;

    private readonly Site _site;
    private readonly BeamFit _beamFit;
    private readonly double? _momentumCompaction;
    private readonly ImmutableArray<int> _bpmInputs;

    /// <summary>Each state is fitted once, however many what-ifs and beamless states hold its fit.</summary>
    private readonly ConditionalWeakTable<MachineState, BeamFit.Outcome> _fits = [];

    public RingModel(Site site)
    {
        var design = RingOptics.Solve(site.Lattice);
        (_site, _beamFit) = (site, new(site, design));
        _momentumCompaction = site.Options.Beam.NominalRfHz is null ? null : design.MomentumCompaction();
        _bpmInputs = [.. site.Inputs.Where(input => input is { Kind: InputKind.Bpm, IsUsed: true }).Select(input => input.Index)];
    }

    private bool NeedsBeam => _site.OrbitMode == OrbitMode.Measured || !_site.TrimFamilies.IsEmpty;

    /// <summary>Whether the beam's measurements can be used: the current is not too low, and at least half of the BPMs answer.</summary>
    public bool HasBeam(MachineState state) =>
        !IsCurrentLow(state) && 2 * _bpmInputs.Count(input => state[input].IsUsable) >= _bpmInputs.Length;

    /// <summary>The next state in time, holding the last fit if it has no beam. This is cheap: nothing is fitted here.</summary>
    public MachineState Follow(MachineState? previous, MachineState next)
    {
        var held = !NeedsBeam || previous is null || HasBeam(next) ? null : HasBeam(previous) ? previous : previous.FitFrom;
        return ReferenceEquals(held, next.FitFrom) ? next : next with { FitFrom = held };
    }

    public ModelledRing Build(MachineState state)
    {
        var (source, hasBeam) = (state.FitFrom ?? state, HasBeam(state));
        List<InputProblem> problems = [.. InputCheck.Problems(_site, state, hasBeam)];
        var (lattice, delta) = Excite(state, problems);
        var isOwnFit = ReferenceEquals(source, state);
        var fit = _fits.GetValue(source, _ => _beamFit.Fit(isOwnFit ? lattice : Excite(source, []).Lattice, source, HasBeam(source)));
        var missesBeam = NeedsBeam && (IsCurrentLow(state) || !_bpmInputs.All(input => state[input].IsUnrecorded));
        problems.AddRange(hasBeam ? fit.Problems : missesBeam ? [NoBeam(state, held: HasBeam(source) ? source : null)] : []);
        return new(
            isOwnFit ? fit.Lattice : _beamFit.Apply(fit, lattice),
            [.. problems.OrderByDescending(problem => problem.Invalidates).ThenBy(problem => problem.Input?.Kind == InputKind.Bpm)],
            isOwnFit || fit.Report is null ? fit.Report : fit.Report with { Held = true },
            [.. _site.Options.TuneTrim.Families.Zip(fit.Trims, (family, trim) => new FamilyTrim(family, trim))],
            delta);
    }

    /// <summary>A lost PV's last value is a better guess than the design, but an INVALID one may be anything.</summary>
    private static double ValueOf(Input input, MachineState state) =>
        input.IsUsed && state[input.Index] is ({ IsUsable: true } or { Quality: Quality.Disconnected }) and { Value: var value }
            && double.IsFinite(value) ? value : double.NaN;

    private (Lattice Lattice, double Delta) Excite(MachineState state, List<InputProblem> problems)
    {
        var energyGeV = BeamValue(
            InputKind.Energy, value => value / _site.Lattice.EnergyGeV is > 0.01 and < 100 && value > 0.001, "a beam energy in GeV");
        var rfHz = BeamValue(InputKind.RfFrequency, value => Math.Abs(DeltaAt(value)) < LargestDelta, "a frequency near beam.nominalRfHz");
        var delta = rfHz is null ? 0 : DeltaAt(rfHz.Value);
        var lattice = MagnetModel.Excite(_site, _site.Lattice, [.. _site.Inputs.Select(input => ValueOf(input, state))], energyGeV);
        return (lattice.SeenAt(delta) with { EnergyGeV = energyGeV ?? lattice.EnergyGeV }, delta);

        double? BeamValue(InputKind kind, Func<double, bool> isPlausible, string expected)
        {
            if (_site.Find(kind) is not { } input || ValueOf(input, state) * input.Scale is var value && double.IsNaN(value))
            {
                return null;
            }

            if (!isPlausible(value))
            {
                problems.Add(InputProblem.Of(input, ProblemKind.Implausible, true, $"gives {value:G10}, which is not {expected}"));
                return null;
            }

            return value;
        }
    }

    /// <summary>A higher frequency means a shorter orbit: Δf/f = −α δ.</summary>
    private double DeltaAt(double rfHz) => (1 - (rfHz / _site.Options.Beam.NominalRfHz!.Value)) / _momentumCompaction!.Value;

    private bool IsCurrentLow(MachineState state) =>
        _site.Find(InputKind.BeamCurrent) is { } current && state[current.Index].IsUsable && state[current.Index].Value < current.Threshold;

    private InputProblem NoBeam(MachineState state, MachineState? held)
    {
        var cause = IsCurrentLow(state) ? "no beam" : "most BPMs give no position";
        var effect = held is not null ? $"the fit of {held.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC is held"
            : _site.OrbitMode == OrbitMode.Measured ? "the design orbit is assumed"
            : "the tunes are not trimmed";
        return new(null, ProblemKind.NoBeam, false, $"{cause}: {effect}");
    }
}
