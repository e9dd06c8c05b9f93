using System.Buffers;
using Aia.Epics.ChannelAccess.Client;
using Aia.Epics.ChannelAccess.Protocol;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Epics.ChannelAccess;

/// <summary>Writes PVs. It is a type of its own, so that code which only reads can be seen to. Thread-safe.</summary>
/// <param name="options">Where to look for PVs.</param>
public sealed class CaWriter(CaClientOptions options) : IAsyncDisposable
{
    private readonly ClientDriver _driver = new(options, NullLogger.Instance);

    /// <summary>Writes once, and waits until the server has processed it. It waits for the PV until it is cancelled.</summary>
    /// <exception cref="IOException">The server refused, or was lost before it answered. The write is never repeated.</exception>
    public Task WriteAsync(string name, PvValue value, CancellationToken cancellation)
    {
        var write = new WriteChannel(name, value);
        return _driver.RequestAsync(write, write.Answer.Task, cancellation);
    }

    /// <summary>Closes every circuit.</summary>
    public ValueTask DisposeAsync() => _driver.DisposeAsync();

    private sealed class WriteChannel(string name, PvValue value) : ClientChannel(name)
    {
        public TaskCompletionSource<bool> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override void Start(ClientCircuit circuit, ChannelInfo info)
        {
            if (value.Count > info.Capacity)
            {
                OnError(CaStatus.BadCount);
            }

            if (!Answer.Task.IsCompleted)
            {
                var dbr = new Dbr(
                    DbrFamily.Plain,
                    !value.Strings.IsEmpty ? PvType.Text : info.NativeType == PvType.Text ? PvType.Real64 : info.NativeType);
                var message = new ArrayBufferWriter<byte>();
                var payload = new Header(Command.WriteNotify, dbr.Code, (uint)value.Count, info.ServerId, Id)
                    .WriteTo(message, (int)dbr.Size((uint)value.Count));
                dbr.Write(payload, value, default, default, PvProperties.None, value.Count);
                circuit.SendEncoded(message.WrittenSpan);
            }
        }

        public override void OnReply(Header header, ReadOnlySpan<byte> payload) => Answer.TrySetResult(true);

        public override void OnError(CaStatus status) => Answer.TrySetException(new IOException($"{Name} cannot be written: {status}"));

        public override void OnDisconnected() =>
            Answer.TrySetException(new IOException($"{Name} was lost, and may or may not have been written"));
    }
}
