namespace Aia.Physics.Advice;

/// <summary>A direction of launch from the closed orbit, at one momentum. Its two parts are shares of a metre along the ray.</summary>
internal readonly record struct Ray(double Delta, double X, double Y);

/// <summary>
/// How far particles survive along each ray of an <see cref="ApertureProbe"/>, in m: +x and −x at each momentum, δ = 0 first,
/// then the rays out of the mid-plane.
/// </summary>
internal sealed record Reaches(ImmutableArray<double> AlongRaysM)
{
    /// <summary>The two diagonals, and the vertical.</summary>
    public const int OutOfPlaneRays = 3;

    public int Momenta => (AlongRaysM.Length - OutOfPlaneRays) / 2;

    public double VerticalM => AlongRaysM[^1];

    /// <summary>The geometric mean of the rays out of the mid-plane.</summary>
    public double OutOfPlaneM => Math.Exp(AlongRaysM[^OutOfPlaneRays..].Average(Math.Log));

    /// <summary>
    /// What no advice may shrink: both sides at δ = 0, the smaller side at each other momentum, and the reach out of the mid-plane.
    /// </summary>
    public IEnumerable<double> GuardedM => [PlusM(0), MinusM(0), .. Enumerable.Range(1, Momenta - 1).Select(SmallerSideM), OutOfPlaneM];

    /// <summary>The logarithm of a weighted mean aperture, in which the smaller side at δ = 0 counts for half.</summary>
    public double Merit
    {
        get
        {
            var offMomentum = Enumerable.Range(1, Momenta - 1).DefaultIfEmpty(0).Average(momentum => Math.Log(SmallerSideM(momentum)));
            var onMomentum = (0.5 * Math.Log(SmallerSideM(0))) + (0.05 * Math.Log(PlusM(0) * MinusM(0)));
            return onMomentum + (0.25 * offMomentum) + (0.15 * Math.Log(OutOfPlaneM));
        }
    }

    /// <summary>The geometric mean of each ray.</summary>
    public static Reaches Mean(IReadOnlyList<Reaches> all) =>
        new([.. all[0].AlongRaysM.Select((_, ray) => Math.Exp(all.Average(one => Math.Log(one.AlongRaysM[ray]))))]);

    public double PlusM(int momentum) => AlongRaysM[2 * momentum];

    public double MinusM(int momentum) => AlongRaysM[(2 * momentum) + 1];

    public double SmallerSideM(int momentum) => Math.Min(PlusM(momentum), MinusM(momentum));

    /// <summary>The sum of the logarithms by which the guarded reaches fall short of another ring's; 0 if none does.</summary>
    public double Shortfall(Reaches other) => GuardedM.Zip(other.GuardedM, (ownM, otherM) => Math.Max(0, Math.Log(otherM / ownM))).Sum();
}
