namespace Aia.Physics.Correction;

/// <summary>
/// The likeliest knob settings k behind readings y = R k + noise, when knobs and noise are Gaussian of known size:
/// k = σ² Rᵀ C⁻¹ y, with C = σ² R Rᵀ + noise². C is inverted once; leaving a reading out is a rank-one change of the inverse.
/// </summary>
internal sealed class KnobEstimator
{
    /// <summary>More outliers than this share means that the model is wrong, not the monitors.</summary>
    private const double LargestOutlierShare = 0.2;

    /// <summary>The standard deviation of a Gaussian over its median absolute value.</summary>
    private const double SigmaPerMedian = 1.4826;

    private readonly double[][] _byKnob, _byReading, _covariance, _precision;
    private readonly double _knobVariance;

    /// <summary><paramref name="byKnob"/> has a row for each knob: its effect on each reading.</summary>
    public KnobEstimator(double[][] byKnob, int readings, double knobRms, double noiseRms)
    {
        (_byKnob, _knobVariance) = (byKnob, knobRms * knobRms);
        _byReading = [.. Enumerable.Range(0, readings).Select(reading => Array.ConvertAll(byKnob, row => row[reading]))];
        _covariance = Array.ConvertAll(_byReading, _ => new double[readings]);
        for (var i = 0; i < readings; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                _covariance[i][j] = _covariance[j][i] = _knobVariance * DenseRows.Dot(_byReading[i], _byReading[j]);
            }

            _covariance[i][i] += noiseRms * noiseRms;
        }

        _precision = DenseRows.InvertPositiveDefinite(_covariance.Copy());
    }

    private KnobEstimator(KnobEstimator whole, double[][] precision) =>
        (_byKnob, _byReading, _covariance, _knobVariance, _precision) = (whole._byKnob, whole._byReading, whole._covariance, whole._knobVariance, precision);

    /// <summary>The readings that knob settings cause.</summary>
    public double[] Effect(double[] knobs) => _byReading.Times(knobs);

    /// <summary>Readings that were left out must be finite, but their values do not matter.</summary>
    public double[] Estimate(double[] readings) => Array.ConvertAll(_byKnob.Times(_precision.Times(readings)), sum => sum * _knobVariance);

    public KnobEstimator Without(IReadOnlyCollection<int> readings)
    {
        if (readings.Count == 0)
        {
            return this;
        }

        var precision = _precision.Copy();
        foreach (var reading in readings)
        {
            var leaving = (double[])precision[reading].Clone();
            for (var i = 0; i < precision.Length; i++)
            {
                DenseRows.AddScaled(precision[i], -leaving[i] / leaving[reading], leaving);
                precision[i][reading] = 0;
            }

            Array.Clear(precision[reading]);
        }

        return new(this, precision);
    }

    /// <summary>
    /// The readings that lie more than <paramref name="sigmas"/> from what all the others predict for them. A plain residual
    /// would not show them, since there are knobs enough to fit any reading. Sigma grows if all readings scatter more than assumed.
    /// </summary>
    public List<int> FindOutliers(double[] readings, double sigmas)
    {
        var (outliers, rest, limit) = (new List<int>(), this, sigmas);
        while (outliers.Count < LargestOutlierShare * readings.Length && rest.Surprises(readings) is [var worst, ..] surprises)
        {
            limit = sigmas * Math.Max(1, SigmaPerMedian * surprises[surprises.Count / 2].Sigmas);
            if (worst.Sigmas <= limit)
            {
                break;
            }

            outliers.Add(worst.Reading);
            rest = rest.Without([worst.Reading]);
        }

        // A sound monitor between two wild ones looks worst of all, until they are gone.
        outliers.RemoveAll(reading => rest.SurpriseAtLeftOut(reading, readings) <= limit);
        return outliers;
    }

    private List<(int Reading, double Sigmas)> Surprises(double[] readings) =>
    [
        .. _precision.Index()
            .Where(row => row.Item[row.Index] > 0)
            .Select(row => (row.Index, Sigmas: Math.Abs(DenseRows.Dot(row.Item, readings)) / Math.Sqrt(row.Item[row.Index])))
            .OrderByDescending(surprise => surprise.Sigmas),
    ];

    private double SurpriseAtLeftOut(int reading, double[] readings)
    {
        var weights = _precision.Times(_covariance[reading]);
        var variance = _covariance[reading][reading] - DenseRows.Dot(weights, _covariance[reading]);
        return Math.Abs(readings[reading] - DenseRows.Dot(weights, readings)) / Math.Sqrt(variance);
    }
}
