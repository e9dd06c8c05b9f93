using System.Runtime.CompilerServices;

namespace Aia.Physics.Arithmetic;

internal static class Compilation
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>A part of a long map. The compiler inlines only so much arithmetic into one method.</summary>
    public const MethodImplOptions Apart = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    /// <summary>A hot loop: fully optimised from its first call, and for this processor's widest vectors.</summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization;
}
