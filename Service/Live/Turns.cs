namespace Aia.Service.Live;

/// <summary>
/// Shares the cores out in short turns, so that no more threads compute than there are cores. A garbage collection stops the input
/// threads until every computing thread has had a core on which to stop too. A turn just runs out, so a thread that hangs blocks none.
/// </summary>
internal sealed class Turns(int cores)
{
    public static readonly TimeSpan Length = TimeSpan.FromMilliseconds(20);

    private readonly TimeSpan[] _freeFrom = new TimeSpan[cores];

    /// <summary>Books the next turn, and returns when it begins.</summary>
    public TimeSpan Book(TimeSpan now)
    {
        lock (_freeFrom)
        {
            var core = Array.IndexOf(_freeFrom, _freeFrom.Min());
            var start = _freeFrom[core] > now ? _freeFrom[core] : now;
            _freeFrom[core] = start + Length;
            return start;
        }
    }
}
