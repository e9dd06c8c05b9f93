using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Correction;

/// <summary>Scales families of quadrupoles, as little as it can, until a ring has given tunes.</summary>
internal sealed class TuneTrim
{
    private const int MaxSteps = 10;
    private const double TuneTolerance = 2e-6;

    private readonly ImmutableArray<ImmutableArray<int>> _families;
    private readonly Matrix<double> _trimPerTune;

    /// <summary><paramref name="reference"/> must be stable; each family is a list of element indices.</summary>
    public TuneTrim(RingOptics reference, ImmutableArray<ImmutableArray<int>> families)
    {
        _families = families;
        var (along, elements) = (reference.Along(), reference.Lattice.Elements);
        var tunePerTrim =
            Matrix<double>.Build.Dense(2, families.Length, (row, family) => families[family].Sum(at => TuneShift(at, (Plane)row)));
        MovesBothTunes = families.Length >= 2 && tunePerTrim.ConditionNumber() < 1e3;
        _trimPerTune = tunePerTrim.PseudoInverse();

        double TuneShift(int at, Plane plane)
        {
            var (entrance, exit) = (along[at == 0 ? ^1 : at - 1], along[at]);

            // The mean of the cubic through both ends' β and β′ = −2α.
            var betaM = ((plane.Of(entrance.BetaM) + plane.Of(exit.BetaM)) / 2)
                + (elements[at].LengthM * (plane.Of(exit.Alpha) - plane.Of(entrance.Alpha)) / 6);
            return (plane == Plane.X ? 1 : -1) * betaM * elements[at].Normal(1) / (4 * Math.PI);
        }
    }

    /// <summary>Whether the families act differently enough to set the two tunes apart.</summary>
    public bool MovesBothTunes { get; }

    /// <summary>
    /// The relative change of each family; null if the ring is unstable, or a tune is more than <paramref name="largestShift"/> away.
    /// A measured tune may lack its integer part, or be folded below 0.5: the reading nearest to the ring's own is meant.
    /// </summary>
    public ImmutableArray<double>? Solve(Lattice lattice, PlanePair measured, double largestShift)
    {
        var trims = Vector<double>.Build.Dense(_families.Length);
        PlanePair? target = null;
        for (var step = 0; step < MaxSteps && RingOptics.Solve(Apply(lattice, [.. trims])).Modes is { FractionalTune: var tune }; step++)
        {
            target ??= new(Nearest(measured.X, tune.X), Nearest(measured.Y, tune.Y));
            var miss = Vector<double>.Build.Dense(
                [Math.IEEERemainder(target.Value.X - tune.X, 1), Math.IEEERemainder(target.Value.Y - tune.Y, 1)]);
            if (miss.InfinityNorm() > largestShift)
            {
                break;
            }

            if (miss.InfinityNorm() < TuneTolerance)
            {
                return [.. trims];
            }

            trims += _trimPerTune * miss;
        }

        return null;
    }

    public Lattice Apply(Lattice lattice, ImmutableArray<double> trims)
    {
        var elements = lattice.Elements.ToBuilder();
        foreach (var (family, trim) in _families.Zip(trims).Where(pair => pair.Second != 0))
        {
            foreach (var at in family)
            {
                elements[at] = elements[at].WithNormal(1, elements[at].Normal(1) * (1 + trim));
            }
        }

        return lattice with { Elements = elements.DrainToImmutable() };
    }

    private static double Nearest(double measured, double own) =>
        measured > 0.5 || Math.Abs(Math.IEEERemainder(measured - own, 1)) <= Math.Abs(Math.IEEERemainder(-measured - own, 1))
            ? measured
            : -measured;
}
