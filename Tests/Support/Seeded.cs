using CsCheck;

namespace Aia.Tests.Support;

internal static class Seeded
{
    /// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first of them.</summary>
    public static void Check<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        var random = new PCG(1, 1);
        for (var i = 0; i < cases; i++)
        {
            check(generator.Generate(random, null, out _));
        }
    }
}
