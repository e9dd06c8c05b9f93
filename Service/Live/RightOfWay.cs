namespace Aia.Service.Live;

/// <summary>
/// Lets the first stage stop the later ones while it computes. A low priority is not enough: they would still take their turns
/// on its core, cause garbage collections that stop it, and hold the board's lock while they wait for a core.
/// </summary>
internal sealed class RightOfWay(TimeProvider clock)
{
    /// <summary>Other threads send the result, and they need a core too.</summary>
    public static readonly TimeSpan SendingTime = TimeSpan.FromMilliseconds(5);

    /// <summary>A first stage that hangs holds up nothing for longer.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(0.5);

    private readonly Turns _turns = new(Environment.ProcessorCount);
    private readonly long _epoch = clock.GetTimestamp();
    private TimeSpan _freeSince;
    private long _heldUntilTicks;

    /// <summary>Whether the later stages must wait.</summary>
    public bool IsHeld => Volatile.Read(ref _heldUntilTicks) > Now.Ticks;

    private TimeSpan Now => clock.GetElapsedTime(_epoch);

    /// <summary>The later stages wait no longer than they have just been free, so that steady change cannot starve them.</summary>
    public void Hold(Action urgentWork)
    {
        var start = Now;
        Volatile.Write(ref _heldUntilTicks, start.Ticks + Math.Min((start - _freeSince).Ticks, LongestHold.Ticks));
        try
        {
            urgentWork();
        }
        finally
        {
            _freeSince = Now + SendingTime;
            Volatile.Write(ref _heldUntilTicks, Math.Min(_heldUntilTicks, _freeSince.Ticks));
        }
    }

    public void WaitWhileHeld()
    {
        while (IsHeld)
        {
            Thread.Sleep(SendingTime);
        }
    }

    /// <summary>
    /// What one thread does at each checkpoint of one job. Its first turn is free, so that a short job neither waits nor wastes one.
    /// </summary>
    public Action BeginJob()
    {
        WaitWhileHeld();
        var turnEnd = Now + Turns.Length;
        return () =>
        {
            if (IsHeld || Now >= turnEnd)
            {
                WaitForTurn();

                // It counts from the waking, so that a thread which a busy machine wakes late still gets on.
                turnEnd = Now + Turns.Length;
            }
        };
    }

    private void WaitForTurn()
    {
        do
        {
            WaitWhileHeld();
            var now = Now;
            if (_turns.Book(now) is var start && start > now)
            {
                Thread.Sleep(start - now);
            }
        }
        while (IsHeld);
    }
}
