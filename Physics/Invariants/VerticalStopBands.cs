using System.Numerics;
using System.Runtime.Intrinsics;

namespace Aia.Physics.Invariants;

/// <summary>
/// Finds where horizontal motion pumps the vertical one, on the sum resonances m·νx + 2νy = integer. The horizontal
/// invariant cannot see that. Near a torus a turn sends w = y + i·py to a·w + b·w̄: the phase of a is the vertical tune,
/// and harmonic m of b round the torus is the growth in a turn inside the stop band, whose half-width is |bₘ|/π.
/// </summary>
internal static class VerticalStopBands
{
    private const int Samples = 32, MaxHarmonic = 6;
    private const double Nudge = 1e-7;

    /// <summary>A slower growth, or a band narrower than this many tori, is left again by detuning before the particle is lost.</summary>
    private const double LeastGrowth = 0.01, LeastWidthInTori = 1.25;

    private static readonly Complex[] Phases = [.. Enumerable.Range(0, Samples).Select(i => Complex.FromPolarCoordinates(1.0 / Samples, Math.Tau * i / Samples))];

    /// <summary>The first of these evenly spaced tori that lies in such a band, if any.</summary>
    public static Torus? First(NormalisedRing ring, IEnumerable<Torus> tori)
    {
        var (lastX, lastY) = ring.Modes.FractionalTune;
        var (points, b) = (new Vector256<double>[2 * Samples], new Complex[Samples]);
        foreach (var torus in tori.TakeWhile(torus => torus.Motion is not null))
        {
            var stride = torus.Points.Length / Samples;
            for (var i = 0; i < Samples; i++)
            {
                (points[2 * i], points[(2 * i) + 1]) = (torus.Points[i * stride].WithElement(2, Nudge), torus.Points[i * stride].WithElement(3, Nudge));
            }

            ring.Turn(points);
            var (tuneX, tuneY) = (lastX + Math.IEEERemainder(torus.Motion!.Tune - lastX, 1), lastY);
            for (var i = 0; i < Samples; i++)
            {
                var (byY, byPy) = ((points[2 * i] - torus.Images[i * stride]) / (2 * Nudge), (points[(2 * i) + 1] - torus.Images[i * stride]) / (2 * Nudge));
                tuneY += Math.IEEERemainder((Math.Atan2(byPy[2] - byY[3], byY[2] + byPy[3]) / Math.Tau) - lastY, 1) / Samples;
                b[i] = new(byY[2] - byPy[3], byY[3] + byPy[2]);
            }

            for (var m = 1; m <= MaxHarmonic; m++)
            {
                var growth = Harmonic(b, m);
                var (distance, change) = (Math.IEEERemainder((m * tuneX) + (2 * tuneY), 1), (m * (tuneX - lastX)) + (2 * (tuneY - lastY)));
                if (growth > LeastGrowth && Math.Abs(distance) < growth / Math.PI && 2 * growth / Math.PI > LeastWidthInTori * Math.Abs(change))
                {
                    return torus;
                }
            }

            (lastX, lastY) = (tuneX, tuneY);
        }

        return null;
    }

    private static double Harmonic(Complex[] values, int m)
    {
        var sum = Complex.Zero;
        for (var i = 0; i < Samples; i++)
        {
            sum += values[i] * Phases[m * i % Samples];
        }

        return sum.Magnitude;
    }
}
