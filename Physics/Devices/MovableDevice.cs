namespace Aia.Physics.Devices;

/// <summary>An insertion device at any gap and phase, from its kick maps at some of them. Each phase may have gaps of its own.</summary>
internal sealed class MovableDevice
{
    /// <summary>The device is open once its kicks are this share of its strongest.</summary>
    private const double OpenShare = 1e-3;

    /// <summary>A map of less weight is left out, so that a reading which is off by rounding does not bring in its wall.</summary>
    private const double LeastWeight = 1e-9;

    private readonly double[] _phasesM;
    private readonly GapSeries[] _series;
    private readonly double _periodM;

    /// <summary>No two of the maps have the same gap and phase.</summary>
    public MovableDevice(ImmutableArray<TabulatedMap> maps)
    {
        Maps = maps;
        var common = maps.Select(map => map.Device.SecondOrder.Extent).Aggregate((all, next) => all.Intersect(next));
        var byPhase = maps.GroupBy(map => map.PhaseM).OrderBy(phase => phase.Key).ToArray();
        _phasesM = Array.ConvertAll(byPhase, phase => phase.Key);
        _series = Array.ConvertAll(byPhase, phase => new GapSeries(phase, common));
        var logOpenSize = _series.Max(series => series.LogLargestSize) + Math.Log(OpenShare);
        OpenGapM = Math.Ceiling((1e3 * _series.Max(series => series.GapBelowM(logOpenSize))) + 1e-6) / 1e3;

        // The growth towards the poles shows the period best where the field is planar.
        _periodM = maps.MinBy(map => (Math.Abs(map.PhaseM), map.GapM))!.Device.Wiggle.PeriodM;
    }

    public ImmutableArray<TabulatedMap> Maps { get; }

    /// <summary>A whole number of millimetres from which there is neither field nor wall.</summary>
    public double OpenGapM { get; }

    /// <summary>
    /// A round gap at which an open device can rest, so far from <see cref="OpenGapM"/> that no noise brings its wall back.
    /// </summary>
    public double RestGapM => Math.Ceiling((100 * OpenGapM) + 0.45) / 100;

    public bool HasPhases => _phasesM.Length > 1;

    /// <summary>Maps for phases of one sign serve for the other too: the kicks of opposite helicities are the same.</summary>
    public (double MinM, double MaxM) PhaseRange => IsOneSided ? (-LargestPhaseM, LargestPhaseM) : (_phasesM[0], _phasesM[^1]);

    /// <summary>See <see cref="GapSeries.FallsSteadily"/>.</summary>
    public bool FallsSteadily => Array.TrueForAll(_series, series => series.FallsSteadily);

    private bool IsOneSided => _phasesM[0] == 0 || _phasesM[^1] == 0;

    private double LargestPhaseM => _phasesM.Max(Math.Abs);

    /// <summary>The narrowest gap that is tabulated at the nearest phase.</summary>
    public double NarrowestGapM(double phaseM) =>
        _series[_phasesM.Index().MinBy(phase => Math.Abs(phase.Item - Tabulated(phaseM))).Index].NarrowestM;

    /// <summary>Null where the device is open. Beyond the tabulated phases, the nearest is held.</summary>
    public InsertionDevice? At(double gapM, double phaseM)
    {
        if (gapM >= OpenGapM)
        {
            return null;
        }

        (InsertionDevice Device, double Weight)[] parts =
        [
            .. from phase in _series.Zip(CubicWeights.At(_phasesM, Tabulated(phaseM)))
               where Math.Abs(phase.Second) > LeastWeight
               from part in phase.First.At(gapM)
               select (part.Device, Weight: part.Weight * phase.Second),
        ];
        var floor = LeastWeight * parts.Max(part => Math.Abs(part.Weight));
        parts = Array.FindAll(parts, part => Math.Abs(part.Weight) >= floor);
        var kicks = KickPotential.Sum(Array.ConvertAll(parts, part => part.Device.SecondOrder.Times(part.Weight)));
        var wiggle = new Wiggle(Blend(part => part.HorizontalCurvaturePerM), Blend(part => part.VerticalCurvaturePerM), _periodM);
        return new(kicks, wiggle) { Wall = kicks.Extent, Misfit = parts.Max(part => part.Device.Misfit) };

        // The kicks go with the field's square.
        double Blend(Func<Wiggle, double> curvature) =>
            Math.Sqrt(Math.Max(0, parts.Sum(part => part.Weight * Math.Pow(curvature(part.Device.Wiggle), 2))));
    }

    private double Tabulated(double phaseM) =>
        Math.Clamp(IsOneSided ? Math.CopySign(phaseM, _phasesM[0] + _phasesM[^1]) : phaseM, _phasesM[0], _phasesM[^1]);
}
