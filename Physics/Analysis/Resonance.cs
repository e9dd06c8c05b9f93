using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>The line X·νx + Y·νy = Harmonic, and a working point's distance from it in the tune plane.</summary>
public readonly record struct Resonance(int X, int Y, int Harmonic, double Distance)
{
    /// <summary>|X| + |Y|.</summary>
    public int Order => Math.Abs(X) + Math.Abs(Y);

    /// <summary>The nearest line of at most that order; of two lines that coincide, the lower order.</summary>
    internal static Resonance Nearest(PlanePair tune, int maxOrder)
    {
        var nearest = Of(tune, 1, 0);
        for (var order = 1; order <= maxOrder; order++)
        {
            for (var y = 1 - order; y <= order; y++)
            {
                var line = Of(tune, order - Math.Abs(y), y);
                nearest = line.Distance < nearest.Distance - 1e-12 ? line : nearest;
            }
        }

        return nearest;
    }

    internal static Resonance Of(PlanePair tune, int x, int y)
    {
        var sum = (x * tune.X) + (y * tune.Y);
        return new(x, y, (int)Math.Round(sum), Math.Abs(sum - Math.Round(sum)) / double.Hypot(x, y));
    }

    /// <summary>As a physicist writes it: 3νx = 100, νx − 2νy = 1.</summary>
    public override string ToString()
    {
        var sign = X == 0 || Y == 0 ? "" : Y > 0 ? " + " : " − ";
        return $"{Term(X, "νx")}{sign}{Term(Math.Abs(Y), "νy")} = {Harmonic}";

        static string Term(int factor, string tune) => factor switch { 0 => "", 1 => tune, _ => $"{factor}{tune}" };
    }
}
