using System.Diagnostics;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Transport;

/// <summary>
/// Moves bytes between a TCP socket and a circuit, for client and server alike. As in an IOC, each circuit reads on a thread of its own:
/// a reply needs no hand-over, and a slow callback holds up no other circuit.
/// </summary>
internal sealed class Connection(Socket socket, Circuit circuit) : IThreadPoolWorkItem
{
    /// <summary>The longest that a wait goes without looking whether the circuit should end.</summary>
    private static readonly TimeSpan Look = TimeSpan.FromSeconds(1);

    /// <summary>Requests to flush that the present sender has not seen yet. Whoever raises it from zero is the sender.</summary>
    private int _flushRequests;
    private TaskCompletionSource? _flushed;
    private volatile bool _broken;

    /// <summary>Runs until either side closes, and says why. It closes the socket.</summary>
    public Task<Exception?> RunAsync(CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => Run(cancellation),
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default);

    void IThreadPoolWorkItem.Execute() => _ = FlushAsync();

    private Exception? Run(CancellationToken cancellation)
    {
        try
        {
            using var wake = cancellation.Register(ShutDown);
            socket.NoDelay = true;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            circuit.OutputReady = RequestFlush;
            Receive(0);
            var isBehind = false;
            while (circuit.InputSpace() is var space && Read(space.Span, isBehind, cancellation) is > 0 and var count)
            {
                isBehind = count == space.Length && socket.Available > 0;
                circuit.NoteBacklog(isBehind);
                for (; !Receive(count); count = 0)
                {
                    while (!FlushesUntil(() => !circuit.IsBlocked, cancellation))
                    {
                        cancellation.ThrowIfCancellationRequested();
                        ObjectDisposedException.ThrowIf(_broken, socket);
                    }
                }
            }

            return null;
        }
        catch (Exception failure)
        {
            return failure;
        }
        finally
        {
            // Disposing of a socket during a send resets the connection, and the peer would lose its last replies.
            FlushesUntil(() => Interlocked.CompareExchange(ref _flushRequests, 1, 0) == 0, cancellation);
            socket.Dispose();
        }
    }

    /// <summary>A plain receive would wait through the thread that serves all asynchronous sockets.</summary>
    private int Read(Span<byte> space, bool hasBytesWaiting, CancellationToken cancellation)
    {
        do
        {
            cancellation.ThrowIfCancellationRequested();
        }
        while (!hasBytesWaiting && !socket.Poll(Look, SelectMode.SelectRead));

        return socket.Receive(space);
    }

    /// <summary>Replies leave together, and on this thread.</summary>
    private bool Receive(int count)
    {
        var isSender = Interlocked.Increment(ref _flushRequests) == 1;
        try
        {
            return circuit.Receive(count);
        }
        finally
        {
            if (isSender)
            {
                _ = FlushAsync();
            }
        }
    }

    /// <summary>Waits for what sending brings about. False if that takes too long, or the circuit is ending.</summary>
    private bool FlushesUntil(Func<bool> condition, CancellationToken cancellation)
    {
        for (var start = Stopwatch.GetTimestamp(); ;)
        {
            var flushed = new TaskCompletionSource();
            Interlocked.Exchange(ref _flushed, flushed);
            if (condition())
            {
                return true;
            }

            if (_broken
                || cancellation.IsCancellationRequested
                || Stopwatch.GetElapsedTime(start) > Look
                || !flushed.Task.Wait(Look, CancellationToken.None))
            {
                return false;
            }
        }
    }

    private void ShutDown()
    {
        try
        {
            socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // It has ended already.
        }
    }

    private void RequestFlush()
    {
        if (Interlocked.Increment(ref _flushRequests) == 1)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    /// <summary>
    /// Sends one batch and leaves any more to the pool, so that a steady stream of updates cannot keep the reader from reading.
    /// </summary>
    private async Task FlushAsync()
    {
        try
        {
            var seen = Volatile.Read(ref _flushRequests);
            var bytes = circuit.TakeOutput();
            while (!bytes.IsEmpty)
            {
                bytes = bytes[await socket.SendAsync(bytes).ConfigureAwait(false)..];
            }

            if (Interlocked.Add(ref _flushRequests, -seen) > 0)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }
        catch (Exception)
        {
            // Closing the socket ends the read loop, which reports.
            _broken = true;
            socket.Dispose();
        }

        Interlocked.Exchange(ref _flushed, null)?.SetResult();
    }
}
