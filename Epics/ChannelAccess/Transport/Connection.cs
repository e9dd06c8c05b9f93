using System.Net.Sockets;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Transport;

/// <summary>Moves bytes between a TCP socket and a circuit, for client and server alike.</summary>
internal sealed class Connection(Socket socket, Circuit circuit) : IThreadPoolWorkItem
{
    private const int ClosingLooks = 100;

    private static readonly TimeSpan ClosingPause = TimeSpan.FromMilliseconds(5);

    /// <summary>Requests to flush that the present sender has not seen yet. Whoever raises it from zero is the sender.</summary>
    private int _flushRequests;
    private TaskCompletionSource? _taken;
    private volatile bool _broken;

    /// <summary>Runs until either side closes, and says why. It closes the socket.</summary>
    public async Task<Exception?> RunAsync(CancellationToken cancellation)
    {
        try
        {
            socket.NoDelay = true;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            circuit.OutputReady = RequestFlush;
            RequestFlush();
            while (circuit.InputSpace() is var space && await socket.ReceiveAsync(space, cancellation).ConfigureAwait(false) is > 0 and var count)
            {
                circuit.NoteBacklog(count == space.Length && socket.Available > 0);
                for (; !Receive(count); count = 0)
                {
                    await UnblockedAsync(cancellation).ConfigureAwait(false);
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
            await CloseAsync(cancellation).ConfigureAwait(false);
        }
    }

    void IThreadPoolWorkItem.Execute() => _ = FlushAsync();

    /// <summary>Replies leave together, and on this thread, which saves a hand-over for each round trip.</summary>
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

    private async Task UnblockedAsync(CancellationToken cancellation)
    {
        var taken = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Interlocked.Exchange(ref _taken, taken);
        if (circuit.IsBlocked && !_broken)
        {
            await taken.Task.WaitAsync(cancellation).ConfigureAwait(false);
        }

        ObjectDisposedException.ThrowIf(_broken, socket);
    }

    /// <summary>Disposing of a socket during a send resets the connection, and the peer would lose its last replies.</summary>
    private async Task CloseAsync(CancellationToken cancellation)
    {
        for (var look = 0; Interlocked.CompareExchange(ref _flushRequests, 1, 0) != 0 && look < ClosingLooks && !_broken && !cancellation.IsCancellationRequested; look++)
        {
            await Task.Delay(ClosingPause, CancellationToken.None).ConfigureAwait(false);
        }

        socket.Dispose();
    }

    private void RequestFlush()
    {
        if (Interlocked.Increment(ref _flushRequests) == 1)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    /// <summary>Sends one batch and leaves any more to the pool, so that a steady stream of updates cannot keep the reader from reading.</summary>
    private async Task FlushAsync()
    {
        try
        {
            var seen = Volatile.Read(ref _flushRequests);
            var bytes = circuit.TakeOutput();
            Interlocked.Exchange(ref _taken, null)?.SetResult();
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
            Interlocked.Exchange(ref _taken, null)?.SetResult();
        }
    }
}
