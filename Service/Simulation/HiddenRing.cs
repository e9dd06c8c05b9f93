using Aia.Physics.Correction;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;
using Aia.Service.Sites.Options;

namespace Aia.Service.Simulation;

/// <summary>The simulated machine's true ring: the site's lattice with errors that no PV shows.</summary>
internal sealed class HiddenRing
{
    private const double CorrectorRmsRad = 50e-6;
    private const double CorrectionGoalM = 5e-6;

    private readonly Site _site;
    private readonly Lattice _misaligned;
    private readonly ImmutableArray<(int Element, double Factor)> _gradientErrors;

    /// <summary>The correctors that have a supply to themselves, in ring order.</summary>
    private readonly ImmutableArray<Magnet> _horizontal, _vertical;

    public HiddenRing(Site site, SimulatorOptions options, Random random)
    {
        var offsetRmsM = options.QuadrupoleOffsetUm * 1e-6;
        Unmodelled = new(site, options);
        (_site, Design) = (site, RingOptics.Solve(site.Lattice));
        var loads = site.Magnets.SelectMany(magnet => magnet.Windings).CountBy(winding => winding.Input).ToDictionary();
        (_horizontal, _vertical) = (Correctors(Component.HorizontalKick), Correctors(Component.VerticalKick));

        // Without the means to correct it, the orbit of a misaligned ring would be like that of no real machine.
        IsMisaligned = offsetRmsM > 0 && Design.Status == MotionStatus.Stable && !site.Bpms.IsEmpty && !_horizontal.IsEmpty
            && !_vertical.IsEmpty;
        var quadrupoles = OrbitKnobs.QuadrupoleShifts(site.Lattice, offsetRmsM);
        _misaligned = IsMisaligned ? quadrupoles.Apply(site.Lattice, Errors(offsetRmsM), Errors(offsetRmsM)) : site.Lattice;
        _gradientErrors = [.. quadrupoles.X.Zip(Errors(options.GradientError), (element, error) => (element, 1 + error))];

        double[] Errors(double rms) => [.. UnmodelledErrors.Sigmas(random).Take(quadrupoles.X.Length).Select(sigmas => sigmas * rms)];

        ImmutableArray<Magnet> Correctors(Component plane) =>
            [.. site.Magnets
                .Where(magnet => magnet.Quantity.Component == plane && magnet.Windings is [var only] && loads[only.Input] == 1)
                .OrderBy(magnet => magnet.Element)];
    }

    /// <summary>The ring of the lattice file.</summary>
    public RingOptics Design { get; }

    public bool IsMisaligned { get; }

    public UnmodelledErrors Unmodelled { get; }

    private ImmutableArray<int> Monitors => [.. _site.Bpms.Select(bpm => bpm.Element)];

    /// <summary>The true ring, for one value of each input.</summary>
    public Lattice At(double[] values, double? energyGeV = null)
    {
        var elements = MagnetModel.Excite(_site, _misaligned, values, energyGeV).Elements.ToBuilder();
        foreach (var (at, factor) in _gradientErrors)
        {
            elements[at] = elements[at].WithNormal(1, elements[at].Normal(1) * factor);
        }

        Unmodelled.ApplyTo(elements);
        return _misaligned with { Elements = elements.DrainToImmutable() };
    }

    /// <summary>Sets the correctors in <paramref name="values"/> so that the BPMs read the design's orbit.</summary>
    public void CorrectOrbit(double[] values)
    {
        var knobs = new OrbitKnobs(
            AreShifts: false,
            [.. _horizontal.Select(magnet => magnet.Element)],
            [.. _vertical.Select(magnet => magnet.Element)],
            CorrectorRmsRad);
        var orbit = Design.Orbit();
        PlanePair[] goalsM = [.. Monitors.Select(at => Unmodelled.BeamAt(at, orbit[at]))];
        var fit = new OrbitFit(Design, Monitors, knobs, CorrectionGoalM)
            .Fit(At(values), [.. goalsM.Select(goal => goal.X)], [.. goalsM.Select(goal => goal.Y)]);
        foreach (var (corrector, kickRad) in _horizontal.Zip(fit.X.Knobs).Concat(_vertical.Zip(fit.Y.Knobs)))
        {
            values[corrector.Windings[0].Input] = ValueAfterKick(corrector, values, kickRad);
        }
    }

    /// <summary>
    /// A closed horizontal bump, a quarter of the way round: the correctors' new values, and the BPM at its top.
    /// Null where the ring lacks the correctors or BPMs for one.
    /// </summary>
    public (ImmutableArray<(int Input, double Value)> Settings, Bpm Top)? Bump(double[] values, double heightM)
    {
        if (Design.Status != MotionStatus.Stable || _horizontal.Length < 3 || _site.Bpms.IsEmpty)
        {
            return null;
        }

        // Of the nearby triplets, the one that makes the highest bump from the least kick.
        var response = new OrbitResponse(_site.Lattice, Design.Along(), Plane.X, Monitors);
        var nearby = _horizontal.Skip((_horizontal.Length - 3) / 4).Take(8).ToArray();
        var (correctors, kicksRad, top, topM) = (
            from middle in Enumerable.Range(1, nearby.Length - 2)
            from first in nearby[..middle]
            from last in nearby[(middle + 1)..]
            select Shape([first, nearby[middle], last])).MaxBy(bump => Math.Abs(bump.TopM) / bump.KicksRad.Max(Math.Abs));
        return Math.Abs(topM) < 1e-3 * kicksRad.Max(Math.Abs)
            ? null
            : (
                [.. correctors.Zip(kicksRad, (corrector, kickRad) =>
                    (corrector.Windings[0].Input, ValueAfterKick(corrector, values, kickRad * heightM / topM)))],
                _site.Bpms[top]);

        (Magnet[] Correctors, double[] KicksRad, int Top, double TopM) Shape(Magnet[] triplet)
        {
            var (kicks, orbitM) = (
                response.ClosedBump(triplet[0].Element, triplet[1].Element, triplet[2].Element), new double[_site.Bpms.Length]);
            foreach (var (corrector, kick) in triplet.Zip(kicks))
            {
                DenseRows.AddScaled(orbitM, kick, response.ToKick(corrector.Element));
            }

            var highest = orbitM.Index().MaxBy(bpm => Math.Abs(bpm.Item));
            return (triplet, kicks, highest.Index, highest.Item);
        }
    }

    /// <summary>The supply of that kind whose magnets act most on the horizontal motion; any supply if there is none.</summary>
    public Input? Strongest(InputKind kind)
    {
        var along = Design.Along();
        var strongest = _site.Magnets
            .Where(magnet => magnet.Quantity.Kind == kind)
            .AggregateBy(magnet => magnet.Windings[0].Input, 0.0, (sum, magnet) => sum + Math.Pow(Drive(magnet), 2))
            .OrderByDescending(supply => supply.Value);
        return strongest.Select(supply => _site.Inputs[supply.Key]).Concat(_site.Inputs).FirstOrDefault(input => input.IsSupply);

        double Drive(Magnet magnet) => magnet.Quantity.Of(_site.Lattice.Elements[magnet.Element])
            * (along.IsEmpty ? 1 : Math.Pow(along[magnet.Element].BetaM.X, (magnet.Quantity.Order + 1) / 2.0));
    }

    private static double ValueAfterKick(Magnet corrector, double[] values, double kickRad)
    {
        var winding = corrector.Windings[0];
        var value = winding.ValueFor(winding.Strength(values[winding.Input]) + kickRad);
        return double.IsNaN(value) ? values[winding.Input] : value;
    }
}
