using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Accuracy;

/// <summary>Relative errors against tracking, summed up. The tests compile this file too.</summary>
internal readonly record struct Errors(double Median, double ShareFarOff, double ShareFarOver)
{
    private const double FarOff = 0.15;

    public static Errors Of(IEnumerable<double> errors)
    {
        double[] all = [.. errors];
        return new(all.Select(Math.Abs).Median(), Share(error => Math.Abs(error) > FarOff), Share(error => error > FarOff));

        double Share(Func<double, bool> condition) => (double)all.Count(condition) / all.Length;
    }
}

/// <summary>The figures of one ring's trials.</summary>
internal sealed class Score(Trial[] trials)
{
    private const double WrongTune = 1e-3;

    public EdgeTrial[] Edges { get; } = [.. trials.SelectMany(trial => trial.Edges)];

    public TuneTrial[] Tunes { get; } = [.. trials.SelectMany(trial => trial.Tunes)];

    public int Unstable => trials.Sum(trial => trial.Unstable);

    public int WithoutEstimate => Edges.Count(edge => edge.Estimate is null) / 2;

    /// <summary>A missing estimate counts as wholly wrong.</summary>
    public Errors Estimate => Errors.Of(Edges.Select(edge => Error(edge.Estimate ?? 0, edge.Tracked)));

    public Errors Scatter => Errors.Of(Edges.Select(edge => Error(edge.TrackedAgain, edge.Tracked)));

    public Errors Torus => Errors.Of(Edges.Select(edge => Error(edge.Torus ?? 0, edge.Tracked)));

    public Errors Area => Errors.Of(trials.Select(trial => trial.AreaError).OfType<double>());

    public double InRange => (double)Edges.Count(edge => edge.InRange) / Edges.Length;

    public int ValidTunes => Tunes.Count(tune => tune.Valid);

    public int WrongTunes => Tunes.Count(tune => tune.Valid && tune.Error > WrongTune);

    public double FromInvariant => (double)Tunes.Count(tune => tune.FromInvariant) / Tunes.Length;

    /// <summary>The share of valid points, among those inside that share of the tracked aperture.</summary>
    public double Coverage(double shareOfAperture)
    {
        var inside = Array.FindAll(Tunes, tune => tune.ShareOfAperture <= shareOfAperture);
        return (double)inside.Count(tune => tune.Valid) / inside.Length;
    }

    private static double Error(double value, double truth) => value == truth ? 0 : (value / truth) - 1;
}
