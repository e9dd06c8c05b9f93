using System.Numerics;
using Aia.Physics.Analysis;
using Aia.Physics.Invariants;
using Aia.Physics.Series;

namespace Aia.Physics.Footprints;

/// <summary>The terms of both invariants that belong to one resonance line.</summary>
/// <param name="Resonance">The line of that family nearest to the working point.</param>
/// <param name="Strength">The amplitude of their waves in Kx and Ky, in quadrature, as a share of Kx + Ky.</param>
/// <param name="ReferenceStrength">The same in the reference ring.</param>
/// <param name="Change">The strength of the difference, in which a change of phase counts too.</param>
public readonly record struct ResonantTerm(Resonance Resonance, double Strength, double? ReferenceStrength, double? Change);

/// <summary>The resonant terms of a ring, at one amplitude.</summary>
public sealed record ResonantTerms
{
    private const int Order = 5;

    /// <summary>Near enough for the lines that a fault drives itself to stand above those that they drive in turn.</summary>
    private const double ShareOfAperture = 0.1;

    /// <summary>A fault may leave less aperture than that, and beyond the aperture the series means nothing.</summary>
    private const double MostShareOfOwn = 0.25;

    /// <summary>Stands for the aperture of a ring that has none.</summary>
    private const double UnboundedApertureM = 0.02;

    private ResonantTerms(double amplitudeM, ImmutableArray<ResonantTerm> terms) => (AmplitudeM, Terms) = (amplitudeM, terms);

    /// <summary>Along x. The vertical action is the same as the horizontal one.</summary>
    public double AmplitudeM { get; }

    /// <summary>Each line up to fifth order: the most changed first, or with no reference the strongest.</summary>
    public ImmutableArray<ResonantTerm> Terms { get; }

    /// <summary>
    /// The terms at a tenth of the reference's aperture, or with no stable reference of the ring's; but within a quarter of
    /// the ring's own. Null where the ring is not stable.
    /// </summary>
    public static ResonantTerms? Of(MomentumAnalysis ring, MomentumAnalysis? reference = null)
    {
        if (ring.Optics is not { Tune: var tune })
        {
            return null;
        }

        reference = reference?.Optics is null ? null : reference;
        var gauge = reference ?? ring;
        var amplitudeM = Math.Min(ShareOfAperture * NearerEdgeM(gauge), MostShareOfOwn * NearerEdgeM(ring));
        var radius = amplitudeM / Math.Sqrt(gauge.Optics!.BetaM.X);
        var waves = Waves(ring, radius);
        var referenceWaves = reference is null ? null : Waves(reference, radius);
        var terms = waves.Select(wave =>
        {
            var (x, y) = wave.Value;
            var other = referenceWaves?[wave.Key];
            return new ResonantTerm(
                Resonance.Of(tune, wave.Key.X, wave.Key.Y),
                Size(x, y),
                other is var (x0, y0) ? Size(x0, y0) : null,
                other is var (x1, y1) ? Size(x - x1, y - y1) : null);
        });
        return new(amplitudeM, [.. terms.OrderByDescending(term => term.Change ?? term.Strength)]);

        static double Size(Complex x, Complex y) => double.Hypot(x.Magnitude, y.Magnitude);
    }

    private static double NearerEdgeM(MomentumAnalysis momentum) =>
        momentum.Aperture is { } aperture ? Math.Min(aperture.PlusM, aperture.MinusM) : UnboundedApertureM;

    /// <summary>Each harmonic of Kx and of Ky, over their sum, where both modes have that normalised radius.</summary>
    private static Dictionary<Harmonic, (Complex X, Complex Y)> Waves(MomentumAnalysis momentum, double radius)
    {
        var map = OneTurnMap.Of(momentum.RingOptics.Ring, momentum.RingOptics.Modes!, 4, Order - 1);
        var invariants = Invariant.Solve(map, Order, modes: 2);
        var monomials = invariants[0].Polynomial.Monomials;
        var waves = Harmonic.All.Where(m => m.Order <= Order).ToDictionary(m => m, _ => (X: Complex.Zero, Y: Complex.Zero));
        for (var degree = 3; degree <= Order; degree++)
        {
            var (x, y) = (TermsOf(invariants[0].Polynomial, degree), TermsOf(invariants[1].Polynomial, degree));

            // A term's conjugate twin doubles the wave, and Kx + Ky is twice the square of the radius.
            var scale = Math.Pow(radius, degree - 2);
            for (var i = 0; i < x.Length; i++)
            {
                var power = monomials.All[monomials.First(degree) + i];
                var m = new Harmonic(power.X - power.Px, power.Y - power.Py);
                if (waves.TryGetValue(m, out var sum))
                {
                    waves[m] = (sum.X + (scale * x[i]), sum.Y + (scale * y[i]));
                }
            }
        }

        return waves;
    }

    private static Complex[] TermsOf(Polynomial invariant, int degree)
    {
        var monomials = invariant.Monomials;
        var coefficients = invariant.Coefficients.AsSpan(monomials.First(degree), monomials.Count(degree));
        return ResonanceBasis.FromMonomials(monomials, degree, coefficients);
    }
}
