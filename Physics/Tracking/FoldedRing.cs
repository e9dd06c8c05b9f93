using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Tracking;

/// <summary>One turn at fixed δ as a short program: a matrix and a nonlinear map, over and over.</summary>
internal sealed class FoldedRing
{
    private readonly Step[] _steps;

    /// <summary>The turn runs from the entrance of the element <paramref name="start"/>.</summary>
    public FoldedRing(Lattice lattice, double delta, int start = 0, bool apertures = false)
    {
        var (maps, elements) = (new Concatenator(delta), lattice.Elements);
        for (var i = start; i < start + elements.Length; i++)
        {
            maps.Add(elements[i < elements.Length ? i : i - elements.Length], apertures);
        }

        _steps = maps.Finish();
        KeepsMidPlane = Array.TrueForAll(_steps, step => step.KeepsMidPlane);
    }

    /// <summary>Whether a particle with y = py = 0 keeps them.</summary>
    public bool KeepsMidPlane { get; }

    public int NonlinearSteps => _steps.Length - 1;

    /// <summary>Sends particles round once. Set <paramref name="inMidPlane"/> only if all of them stay there.</summary>
    [MethodImpl(Kernel)]
    public void Turn<T>(Span<Particle<T>> particles, bool inMidPlane = false)
        where T : struct, IArithmetic<T>
    {
        foreach (var step in _steps)
        {
            if (inMidPlane)
            {
                step.Apply<T, MidPlane>(particles);
            }
            else
            {
                step.Apply<T, BothPlanes>(particles);
            }
        }
    }
}
