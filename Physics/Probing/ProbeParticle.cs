using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Probing;

/// <summary>
/// A particle that is tracked in rounds, each of which doubles its turns. It keeps weighted averages of its horizontal phase
/// advance and of both actions. On a torus they are the same in both halves of the track; chaos and growth make them differ.
/// </summary>
internal sealed class ProbeParticle(NormalModes modes, Vector256<double> offset)
{
    /// <summary>The turns at the end of the first round, and of the last.</summary>
    public const int FirstTurns = 128, LastTurns = 1024;

    /// <summary>A particle whose averages move by less is taken to be on a torus.</summary>
    private const double RegularUnrest = 0.01;

    /// <summary>One whose averages move by more may be lost soon. Weaker chaos is a thin layer between tori.</summary>
    private const double ChaoticUnrest = 0.1;

    // Both put a change on the scale of a relative change of the total action.
    private const double TuneWeight = 10, VerticalGrowthWeight = 0.01;

    /// <summary>Window k spans the first 64·2ᵏ turns.</summary>
    private static readonly double[][] Windows = [.. Enumerable.Range(0, 5).Select(k => BirkhoffWeights.Over((FirstTurns / 2) << k))];

    // Each average holds the phase advance, 2Jx and 2Jy.
    private readonly Vector256<double>[] _whole = new Vector256<double>[Windows.Length], _lateHalf = new Vector256<double>[Windows.Length];
    private double _angle, _advanceSum;
    private int _window;

    /// <summary>The launch point, from the closed orbit.</summary>
    public Vector256<double> Offset => offset;

    /// <summary>Where the last round left it, closed orbit included.</summary>
    public Vector256<double> Point { get; set; } = modes.ToPhysical.Offset + offset;

    public int Turns { get; private set; }

    public bool Lost { get; set; }

    /// <summary>It has had a last round, which <see cref="Turns"/> and the averages leave out.</summary>
    public bool Finished { get; set; }

    /// <summary>The horizontal tune over all completed rounds, up to an integer.</summary>
    public double Tune => _whole[Completed][0];

    /// <summary>The mean of 2Jx, which labels its torus.</summary>
    public double Action => _whole[Completed][1];

    /// <summary>How far the tune of the first half is from that of the second half, or of the whole.</summary>
    public double TuneDrift => Math.Max(Math.Abs(Late[0] - Early[0]), Math.Abs(Tune - Early[0]));

    /// <summary>The logarithm of the vertical action in the second half over that in the first.</summary>
    public double VerticalGrowth => Early[2] > 0 && Late[2] > 0 ? Math.Log(Late[2] / Early[2]) : 0;

    /// <summary>How much the averages moved between the halves. Vertical growth counts however small the motion still is.</summary>
    public double Unrest
    {
        get
        {
            var change = Vector256.Abs(Late - Early);
            var horizontal = change[1] + (TuneWeight * change[0] * Early[1]);
            return ((horizontal + change[2]) / (Early[1] + Early[2])) + (VerticalGrowthWeight * Math.Abs(VerticalGrowth));
        }
    }

    public bool IsRegular => Unrest < RegularUnrest;

    public bool IsChaotic => Unrest > ChaoticUnrest;

    private int Completed => Math.Max(1, Turns == Windows[_window].Length ? _window : _window - 1);

    private Vector256<double> Early => _whole[Completed - 1];

    private Vector256<double> Late => _lateHalf[Completed];

    public void Launch() => _angle = Angle(modes.ToNormalised.Apply(Point));

    /// <summary>Takes the point that the next turn has led to.</summary>
    [MethodImpl(Kernel)]
    public void Add(Vector256<double> point)
    {
        var normalised = modes.ToNormalised.Apply(point);
        var angle = Angle(normalised);
        var advance = _angle - angle;
        _angle = angle;

        // Unwrapping about the mean so far follows a tune that has moved far from the linear one.
        advance += Math.Round((Turns == 0 ? modes.FractionalTune.X : _advanceSum / Turns) - advance);
        _advanceSum += advance;
        var squares = normalised * normalised;
        var values = Vector256.Create(advance, squares[0] + squares[1], squares[2] + squares[3], 0);
        _window += Turns == Windows[_window].Length ? 1 : 0;
        for (var k = _window; k < Windows.Length; k++)
        {
            _whole[k] += Windows[k][Turns] * values;
        }

        if (_window > 0)
        {
            var half = Windows[_window - 1];
            _lateHalf[_window] += half[Turns - half.Length] * values;
        }

        Turns++;
    }

    /// <summary>In turns.</summary>
    [MethodImpl(Inline)]
    private static double Angle(Vector256<double> normalised) => Math.Atan2(normalised[1], normalised[0]) / Math.Tau;
}
