using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using MathNet.Numerics.Distributions;

namespace Aia.Service.Simulation;

/// <summary>The hidden errors for which the model has no knob, so that no fit to BPMs or tunes can recover them.</summary>
internal sealed class UnmodelledErrors
{
    /// <summary>A magnet further out than this many sigmas would have been realigned.</summary>
    private const double Cutoff = 2.5;

    private readonly ImmutableArray<MagnetError> _magnets;
    private readonly Dictionary<int, (PlanePair OffsetM, PlanePair Gain)> _bpms;

    public UnmodelledErrors(Site site, SimulatorOptions options)
    {
        // They have a sequence of their own, so that the seed gives the same other errors and noise whatever their size.
        var random = new Random(~options.Seed);
        var correctors = site.Magnets.Where(magnet => magnet.Quantity.Kind == InputKind.Corrector)
            .Select(magnet => magnet.Element).ToHashSet();
        _magnets = [.. site.Lattice.Elements.Select(MagnetAt)
            .Where(error => error != default(MagnetError) with { Element = error.Element })];
        _bpms = site.Bpms.DistinctBy(bpm => bpm.Element)
            .ToDictionary(bpm => bpm.Element, _ => (Pair(options.BpmOffsetUm * 1e-6), Pair(options.BpmGainError)));

        MagnetError MagnetAt(Element element, int index)
        {
            var sextupole = element.Kind == ElementKind.Sextupole;

            // A roll of a magnet that bends would turn the design plane.
            var rolls = (sextupole || element.Kind == ElementKind.Quadrupole) && element.BendAngleRad == 0;
            return new(
                index,
                sextupole ? Pair(options.SextupoleOffsetUm * 1e-6) : default,
                rolls ? Error(options.RollUrad * 1e-6) : 0,
                sextupole ? Error(options.SextupoleError) : 0,
                correctors.Contains(index) ? Pair(options.CorrectorError) : default);
        }

        PlanePair Pair(double rms) => new(Error(rms), Error(rms));

        double Error(double rms) => options.Unmodelled * rms * Sigmas(random).First();
    }

    public static IEnumerable<double> Sigmas(Random random) => Normal.Samples(random, 0, 1).Where(sigmas => Math.Abs(sigmas) < Cutoff);

    /// <summary>Spoils elements whose strengths have been set from their supplies.</summary>
    public void ApplyTo(ImmutableArray<Element>.Builder elements)
    {
        foreach (var error in _magnets)
        {
            var element = elements[error.Element];
            element = error.Sextupole == 0 ? element : element.WithNormal(2, element.Normal(2) * (1 + error.Sextupole));
            elements[error.Element] = element with
            {
                ShiftXM = element.ShiftXM + error.ShiftM.X,
                ShiftYM = element.ShiftYM + error.ShiftM.Y,
                RollRad = element.RollRad + error.RollRad,
                HorizontalKickRad = element.HorizontalKickRad * (1 + error.Kick.X),
                VerticalKickRad = element.VerticalKickRad * (1 + error.Kick.Y),
            };
        }
    }

    /// <summary>What the BPM at that element makes of the beam's position.</summary>
    public PlanePair Reading(int element, PhasePoint beam)
    {
        var (offsetM, gain) = _bpms[element];
        return new((1 + gain.X) * (beam.XM - offsetM.X), (1 + gain.Y) * (beam.YM - offsetM.Y));
    }

    /// <summary>Where the beam is when that BPM reads this position.</summary>
    public PlanePair BeamAt(int element, PhasePoint reading)
    {
        var (offsetM, gain) = _bpms[element];
        return new((reading.XM / (1 + gain.X)) + offsetM.X, (reading.YM / (1 + gain.Y)) + offsetM.Y);
    }

    /// <summary>The errors of the strengths are shares of them.</summary>
    private readonly record struct MagnetError(int Element, PlanePair ShiftM, double RollRad, double Sextupole, PlanePair Kick);
}
