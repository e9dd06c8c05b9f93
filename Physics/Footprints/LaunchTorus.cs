using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Footprints;

/// <summary>Both tunes of one torus.</summary>
/// <param name="Tune">Continued from the fractional linear tunes.</param>
/// <param name="Spread">The rms deviation of the rotation numbers on the invariants' level set, both planes in quadrature.</param>
/// <param name="Error">How far the tunes of a real particle may be from these.</param>
/// <param name="Culprit">The harmonic that adds most to the error, if the torus is in its resonance.</param>
internal sealed record TorusTunes(PlanePair Tune, double Spread, double Error, Harmonic? Culprit);

/// <summary>
/// The torus through one launch point, in the circles of a normal form: w = r·exp(iθ)·(1 + c(θ)) for each mode. It begins as the
/// level set of both invariants, with c = 0. What a turn does to it gives its tunes, their error, and a step of Newton's method for c.
/// </summary>
internal sealed class LaunchTorus
{
    /// <summary>A circle much smaller than the other is sampled at this share of both, and the series carries the tunes back.</summary>
    private const double LeastShare = 0.05;

    /// <summary>The torus's shape varies slowly with the angles, so each of these gains about a digit.</summary>
    private const int LaunchIterations = 4;

    private readonly NormalForm _form;
    private readonly Circles _launch;
    private readonly Wave[] _shape = new Wave[Harmonic.All.Length];
    private int _harmonics;
    private Circles _circles;
    private double? _spread;
    private PlanePair? _lastTune;

    public LaunchTorus(NormalForm form, Circles launch)
    {
        _form = form;
        _launch = launch;
        _circles = launch;
    }

    /// <summary>The pass with the least error so far.</summary>
    public TorusTunes? Tunes { get; private set; }

    private PlanePair Radii => _circles.WidenedRadii(LeastShare);

    /// <summary>The torus at each angle of the grid.</summary>
    [MethodImpl(Kernel)]
    public void Sample(AngleGrid grid, Span<Vector256<double>> points)
    {
        points.Fill(Vector256.Create(1.0, 0, 1, 0));
        for (var i = 0; i < _harmonics; i++)
        {
            grid.Add(i, _shape[i], points);
        }

        var radii = Radii;
        var w = MemoryMarshal.Cast<Vector256<double>, Complex>(points);
        for (var k = 0; k < points.Length; k++)
        {
            w[2 * k] *= radii.X * grid[k].X;
            w[(2 * k) + 1] *= radii.Y * grid[k].Y;
        }
    }

    /// <summary>Learns from a turn of the samples, and returns this pass's error.</summary>
    /// <param name="grid">As given to <see cref="Sample"/>.</param>
    /// <param name="images">They are overwritten.</param>
    /// <param name="miss">How far the points that went round were from the samples, as a share of the radii.</param>
    [MethodImpl(Kernel)]
    public double Measure(AngleGrid grid, Span<Vector256<double>> images, double miss)
    {
        var radii = Radii;
        var rotation = RemoveRotation(grid, images, radii);
        _spread ??= Spread(images);

        // A true torus is its own image, turned on by the tunes. What the images have besides is the defect.
        Span<Complex> advances = stackalloc Complex[Harmonic.All.Length];
        Harmonic.Evaluate(rotation.X, rotation.Y, advances);
        for (var i = 0; i < _harmonics; i++)
        {
            grid.Add(i, _shape[i] * -advances[i], images);
        }

        var linear = _form.TuneAt(default);
        var sampled = new PlanePair(Continued(rotation.X, linear.X), Continued(rotation.Y, linear.Y));
        var shear = new Shear(_form, radii, sampled);
        var (errorRad, culprit) = Reshape(grid, images, advances, shear);
        PassThroughLaunch();

        var (from, to) = (_form.TuneAt(radii), _form.TuneAt(_circles.Radii));
        var tune = new PlanePair(sampled.X + to.X - from.X, sampled.Y + to.Y - from.Y);
        var error = ((errorRad + (miss * shear.BoundRad)) / Math.Tau) + StillToCome(tune);
        _lastTune = tune;
        if (double.IsFinite(error + tune.X + tune.Y) && (Tunes is null || error < Tunes.Error))
        {
            Tunes = new(tune, _spread.Value, error, culprit);
        }

        return error;
    }

    private static double Continued(Complex rotation, double linearTune) =>
        linearTune + Math.IEEERemainder((-rotation.Phase / Math.Tau) - linearTune, 1);

    private static double Spread(ReadOnlySpan<Vector256<double>> changes)
    {
        var sum = Vector256<double>.Zero;
        foreach (var change in changes)
        {
            sum += change * change;
        }

        return Math.Sqrt((sum[1] + sum[3]) / changes.Length) / Math.Tau;
    }

    /// <summary>Finds the mean rotation of each mode, and leaves what the images have besides, relative to the radii.</summary>
    [MethodImpl(Kernel)]
    private static Circles RemoveRotation(AngleGrid grid, Span<Vector256<double>> images, PlanePair radii)
    {
        var w = MemoryMarshal.Cast<Vector256<double>, Complex>(images);
        var (x, y) = (Complex.Zero, Complex.Zero);
        for (var k = 0; k < images.Length; k++)
        {
            w[2 * k] *= Complex.Conjugate(grid[k].X);
            w[(2 * k) + 1] *= Complex.Conjugate(grid[k].Y);
            x += w[2 * k];
            y += w[(2 * k) + 1];
        }

        (x, y) = (x / x.Magnitude, y / y.Magnitude);
        var (backX, backY) = (Complex.Conjugate(x) / radii.X, Complex.Conjugate(y) / radii.Y);
        for (var k = 0; k < images.Length; k++)
        {
            w[2 * k] = (w[2 * k] * backX) - 1;
            w[(2 * k) + 1] = (w[(2 * k) + 1] * backY) - 1;
        }

        return new(x, y);
    }

    /// <summary>Takes Newton's step in each harmonic that allows one, and sums what the defect can still do.</summary>
    [MethodImpl(Kernel)]
    private (double ErrorRad, Harmonic? Culprit) Reshape(
        AngleGrid grid, Span<Vector256<double>> defect, Span<Complex> advances, in Shear shear)
    {
        Span<Wave> spectrum = stackalloc Wave[(grid.Count / 2) + 1];
        grid.Transform(defect, spectrum);
        Span<double> errorsRad = stackalloc double[spectrum.Length];
        Harmonic? culprit = null;
        var worstRad = 0.0;
        for (var i = 0; i < advances.Length; i++)
        {
            var response = shear.Respond(Harmonic.All[i], grid.WaveOf(i, spectrum), advances[i]);
            var errorRad = response.ErrorRad;
            if (i < grid.Resolved && response.Step is { } step)
            {
                _shape[i] += step;
                errorRad = response.ErrorAfterStepRad;
            }

            // Any of the harmonics that share a bin may be the one that is there, so the worst counts.
            errorsRad[grid.BinOf(i)] = Math.Max(errorsRad[grid.BinOf(i)], errorRad);
            if (errorRad > worstRad)
            {
                culprit = response.Step is null ? Harmonic.All[i] : null;
                worstRad = errorRad;
            }
        }

        _harmonics = Math.Max(_harmonics, grid.Resolved);
        var sum = 0.0;
        foreach (var errorRad in errorsRad)
        {
            sum += errorRad * errorRad;
        }

        return (Math.Sqrt(sum), culprit);
    }

    /// <summary>
    /// Each pass leaves about the share of the last change by which a wave moves its own phase. That reaches 1 at an
    /// island's edge, where the torus folds: the tunes then creep on from pass to pass, however small the defect.
    /// </summary>
    private double StillToCome(PlanePair tune)
    {
        if (_lastTune is not { } last)
        {
            return 0;
        }

        var share = 0.0;
        for (var i = 0; i < _harmonics; i++)
        {
            share = Math.Max(share, _shape[i].PhaseSizeAlong(Harmonic.All[i]));
        }

        var change = Math.Max(Math.Abs(tune.X - last.X), Math.Abs(tune.Y - last.Y));
        return share < 1 ? change * share / (1 - share) : double.PositiveInfinity;
    }

    /// <summary>Finds the radii and angles at which the reshaped torus holds the launch point.</summary>
    [MethodImpl(Kernel)]
    private void PassThroughLaunch()
    {
        Span<Complex> values = stackalloc Complex[_harmonics];
        for (var iteration = 0; iteration < LaunchIterations; iteration++)
        {
            var angles = _circles.WithRadii(new(1, 1));
            Harmonic.Evaluate(angles.X, angles.Y, values);
            var shape = Vector256.Create(1.0, 0, 1, 0);
            for (var i = 0; i < values.Length; i++)
            {
                shape += (_shape[i] * values[i]).Re;
            }

            _circles = new(_launch.X / new Complex(shape[0], shape[1]), _launch.Y / new Complex(shape[2], shape[3]));
        }
    }
}
