namespace Aia.Physics.Tracking;

/// <summary>A place in a long calculation where it can be cancelled, or wait for more urgent work.</summary>
internal static class Checkpoint
{
    /// <summary>What the present thread does at each one, if anything. It may block.</summary>
    [field: ThreadStatic]
    public static Action? GiveWay { get; set; }

    public static void Pass(CancellationToken cancellation)
    {
        GiveWay?.Invoke();
        cancellation.ThrowIfCancellationRequested();
    }
}
