using System.Numerics;
using Aia.Physics.Lattices;
using MathNet.Numerics;

namespace Aia.Physics.Advice;

/// <summary>A unit of one knob adds Coefficient·(x + iy)^Order to an element's integrated field.</summary>
internal readonly record struct KnobEffect(int Knob, int Order, Complex Coefficient);

/// <summary>Which fields the knobs move, found by turning each from one end of its range to the other.</summary>
internal sealed class KnobEffects
{
    public KnobEffects(SearchProblem problem, ParallelOptions parallel)
    {
        var effects = new (int Element, KnobEffect Effect)[problem.Knobs.Length][];
        Parallel.For(0, effects.Length, parallel, knob => effects[knob] = [.. Of(problem, knob)]);
        ByElement = effects.SelectMany(ofKnob => ofKnob)
            .GroupBy(pair => pair.Element, pair => pair.Effect)
            .ToImmutableDictionary(group => group.Key, group => group.ToArray());
        Focuses = [.. effects.Select(ofKnob => ofKnob.Any(pair => pair.Effect.Order < 2))];
    }

    public ImmutableDictionary<int, KnobEffect[]> ByElement { get; }

    /// <summary>For each knob, whether it changes the linear optics.</summary>
    public ImmutableArray<bool> Focuses { get; }

    private static IEnumerable<(int Element, KnobEffect Effect)> Of(SearchProblem problem, int knob)
    {
        var (lower, upper) = problem.Knobs[knob];
        var (low, high) = (Turned(lower), Turned(upper));
        for (var at = 0; at < low.Length; at++)
        {
            var orders = Math.Max(low[at].NormalKnL.Length, high[at].NormalKnL.Length);
            for (var order = 1; order < orders; order++)
            {
                var slope = (high[at].Normal(order) - low[at].Normal(order)) / (upper - lower);
                if (slope != 0)
                {
                    var roll = Complex.FromPolarCoordinates(1, -(order + 1) * low[at].RollRad);
                    yield return (at, new(knob, order, roll * slope / SpecialFunctions.Factorial(order)));
                }
            }
        }

        ImmutableArray<Element> Turned(double change)
        {
            var changes = problem.NoChange();
            changes[knob] = change;
            return problem.Build(changes).Elements;
        }
    }
}
