using MathNet.Numerics.Interpolation;

namespace Aia.Physics.Devices;

/// <summary>A device at one tabulated gap and phase.</summary>
internal sealed record TabulatedMap(double GapM, double PhaseM, InsertionDevice Device);

/// <summary>
/// A device's maps at one phase. The kicks fall nearly exponentially with the gap, and their shape changes slowly, so the logarithm
/// of their size is interpolated apart from the shape.
/// </summary>
internal sealed class GapSeries
{
    /// <summary>A map of zeros, for a device that is open, takes this share of the strongest as its size.</summary>
    private const double LeastSize = 1e-6;

    private readonly TabulatedMap[] _maps;
    private readonly double[] _logSizes;
    private readonly IInterpolation? _logSize;

    /// <summary>How fast the logarithm falls below the narrowest gap, and beyond the widest.</summary>
    private readonly double _narrowFallPerM, _wideFallPerM;

    /// <summary>The maps are for different gaps. Their sizes are compared over <paramref name="common"/>.</summary>
    public GapSeries(IEnumerable<TabulatedMap> maps, Extent common)
    {
        _maps = [.. maps.OrderBy(map => map.GapM)];
        double[] gapsM = [.. _maps.Select(map => map.GapM)];
        double[] sizes = [.. _maps.Select(map => map.Device.SecondOrder.Tabulate(common.Times(0.5), 21, 9).Rms())];
        _logSizes = Array.ConvertAll(sizes, size => Math.Log(Math.Max(size, Math.Max(LeastSize * sizes.Max(), 1e-100))));
        _logSize = _maps.Length switch
        {
            1 => null,
            2 => LinearSpline.InterpolateSorted(gapsM, _logSizes),
            _ => CubicSpline.InterpolatePchipSorted(gapsM, _logSizes),
        };
        _narrowFallPerM = FallPerM(0, Math.Min(1, _maps.Length - 1));
        _wideFallPerM = FallPerM(Math.Max(0, _maps.Length - 2), _maps.Length - 1);
        FallsSteadily = _logSizes.Zip(_logSizes.Skip(1)).All(pair => pair.Second <= pair.First);
    }

    public double NarrowestM => _maps[0].GapM;

    public double LogLargestSize => _logSizes.Max();

    /// <summary>False where a wider gap has the stronger kicks, as when files are mixed up.</summary>
    public bool FallsSteadily { get; }

    /// <summary>The gap from which the size stays below a level, but not less than the widest that is tabulated.</summary>
    public double GapBelowM(double logSize) => _maps[^1].GapM + Math.Max(0, (_logSizes[^1] - logSize) / _wideFallPerM);

    /// <summary>The maps that make up the device at a gap, each with its factor.</summary>
    public IEnumerable<(InsertionDevice Device, double Weight)> At(double gapM)
    {
        if (gapM <= NarrowestM || gapM >= _maps[^1].GapM)
        {
            var (end, fallPerM) = gapM <= NarrowestM ? (_maps[0], _narrowFallPerM) : (_maps[^1], _wideFallPerM);

            // Far below the narrowest gap the reading is more likely wrong than the field is that strong.
            return [(end.Device, Math.Exp(fallPerM * (end.GapM - Math.Max(gapM, NarrowestM / 2))))];
        }

        var below = Array.FindLastIndex(_maps, map => map.GapM <= gapM);
        var share = (gapM - _maps[below].GapM) / (_maps[below + 1].GapM - _maps[below].GapM);
        var logSize = _logSize!.Interpolate(gapM);
        return
        [
            (_maps[below].Device, (1 - share) * Math.Exp(logSize - _logSizes[below])),
            (_maps[below + 1].Device, share * Math.Exp(logSize - _logSizes[below + 1])),
        ];
    }

    /// <summary>
    /// Where two maps do not show a fall, Laplace's equation does: a field that grows as cosh ky towards the poles falls as e^(−k·gap/2).
    /// A map with no such growth is given a fall of e in each of its own gaps.
    /// </summary>
    private double FallPerM(int narrow, int wide) =>
        _logSizes[narrow] > _logSizes[wide] ? (_logSizes[narrow] - _logSizes[wide]) / (_maps[wide].GapM - _maps[narrow].GapM)
        : Wiggle.GrowthPerM(_maps[wide].Device.SecondOrder) is > 0 and var growth ? growth
        : 1 / _maps[wide].GapM;
}
