namespace Aia.Physics.Correction;

/// <summary>
/// The likeliest knob settings k behind readings y = R k + noise, when knobs and noise are Gaussian of known size:
/// k = σ² Rᵀ C⁻¹ y, with C = σ² R Rᵀ + noise². Time and memory grow in proportion to the readings and the knobs.
/// </summary>
internal sealed class KnobEstimator
{
    /// <summary>More outliers than this share means that the model is wrong, not the monitors.</summary>
    private const double LargestOutlierShare = 0.2;

    /// <summary>The standard deviation of a Gaussian over its median absolute value.</summary>
    private const double SigmaPerMedian = 1.4826;

    private readonly ResponseMatrix _response;
    private readonly ReadingCovariance _covariance;
    private readonly double _knobRms;

    public KnobEstimator(ResponseMatrix response, double knobRms, double noiseRms)
        : this(response, knobRms, new ReadingCovariance(response, knobRms, noiseRms))
    {
    }

    private KnobEstimator(ResponseMatrix response, double knobRms, ReadingCovariance covariance) =>
        (_response, _knobRms, _covariance) = (response, knobRms, covariance);

    /// <summary>The readings that knob settings cause.</summary>
    public double[] Effect(double[] knobs) => _response.Times(knobs);

    /// <summary>Readings that were left out must be finite, but their values do not matter.</summary>
    public double[] Estimate(double[] readings) =>
        Array.ConvertAll(_response.TransposeTimes(_covariance.Solve(readings)), sum => sum * _knobRms * _knobRms);

    public KnobEstimator Without(IReadOnlyCollection<int> readings) =>
        readings.Count == 0 ? this : new(_response, _knobRms, _covariance.Leaving(_covariance.LeftOut.Union(readings)));

    /// <summary>
    /// The readings that lie more than <paramref name="sigmas"/> from what all the others predict for them. A plain residual would
    /// not show them, since there are knobs enough to fit any reading. Sigma grows if all readings scatter more than assumed.
    /// </summary>
    public List<int> FindOutliers(double[] readings, double sigmas)
    {
        var (outliers, rest, limit) = (new List<int>(), _covariance, sigmas);
        while (outliers.Count < LargestOutlierShare * readings.Length && rest.LeftOut.Count < readings.Length)
        {
            var surprises = Surprises(rest, readings);
            double[] sorted = [.. surprises.Where(double.IsFinite).OrderDescending()];
            limit = sigmas * Math.Max(1, SigmaPerMedian * sorted.ElementAtOrDefault(sorted.Length / 2));
            if (sorted.FirstOrDefault() <= limit)
            {
                break;
            }

            outliers.Add(Array.IndexOf(surprises, sorted[0]));
            rest = rest.Leaving(rest.LeftOut.Add(outliers[^1]));
        }

        // A sound monitor between two wild ones looks worst of all, until they are gone.
        outliers.RemoveAll(reading => Surprises(rest.Leaving(rest.LeftOut.Remove(reading)), readings)[reading] <= limit);
        return outliers;
    }

    /// <summary>How many sigmas each reading lies from what the others predict; not finite for those that are left out.</summary>
    private static double[] Surprises(ReadingCovariance covariance, double[] readings) =>
        [.. covariance.Solve(readings).Zip(covariance.Precisions(), (weight, precision) => Math.Abs(weight) / Math.Sqrt(precision))];
}
