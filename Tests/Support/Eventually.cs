using System.Runtime.CompilerServices;

namespace Aia.Tests.Support;

internal static class Eventually
{
    /// <summary>Only ends a test that has failed, so it is generous.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static async Task TrueAsync(
        Func<bool> condition, Func<string>? state = null, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        for (var start = TimeProvider.System.GetTimestamp(); !condition(); await Task.Delay(10, TestContext.Current.CancellationToken))
        {
            Assert.True(TimeProvider.System.GetElapsedTime(start) < Patience, $"Never came true: {text} {state?.Invoke()}");
        }
    }

    /// <summary>For a call that would otherwise wait for ever.</summary>
    public static CancellationToken Deadline => new CancellationTokenSource(Patience).Token;
}
