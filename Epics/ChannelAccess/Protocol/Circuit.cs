using System.Buffers;

namespace Aia.Epics.ChannelAccess.Protocol;

/// <summary>
/// One end of a TCP circuit, without the socket: bytes go in and are handled as messages, and messages come out as bytes.
/// One thread at a time may feed it; any may send.
/// </summary>
internal abstract class Circuit(int maxMessageBytes)
{
    /// <summary>Buffers that grew beyond this for one large message are given back afterwards.</summary>
    private const int KeptBufferBytes = 1 << 20, FirstBufferBytes = 1 << 14;

    /// <summary>A peer that fills each read gets larger ones, up to this: most of a batch's cost is in its system calls.</summary>
    private const int BatchBytes = 1 << 16;

    /// <summary>An output buffer that a backlog made large is given back after this many batches that did not need it.</summary>
    private const int LightBatchesBeforeShrinking = 64;

    private byte[] _input = new byte[FirstBufferBytes];
    private int _start, _end, _lightBatches;
    private long _discard;
    private ArrayBufferWriter<byte> _taken = new();

    /// <summary>Called, under <see cref="Gate"/>, when there is something to take.</summary>
    public Action OutputReady { get; set; } = () => { };

    /// <summary>While true, input waits: a peer that does not read cannot make us queue more.</summary>
    public virtual bool IsBlocked => false;

    /// <summary>Guards <see cref="Output"/>.</summary>
    protected Lock Gate { get; } = new();

    protected ArrayBufferWriter<byte> Output { get; private set; } = new();

    /// <summary>Where the next bytes go. It grows only as bytes really arrive, never on a header's word.</summary>
    public Memory<byte> InputSpace()
    {
        var held = _end - _start;
        var isTooSmall = held == _input.Length || (_end == _input.Length && _input.Length < BatchBytes);
        var buffer = isTooSmall ? new byte[2 * _input.Length]
            : held == 0 && _input.Length > KeptBufferBytes ? new byte[FirstBufferBytes]
            : _input;
        _input.AsSpan(_start, held).CopyTo(buffer);
        (_input, _start, _end) = (buffer, 0, held);
        return _input.AsMemory(_end);
    }

    /// <summary>
    /// Handles each whole message, now that so many more bytes are in <see cref="InputSpace"/>. False if it stopped because it is blocked.
    /// </summary>
    /// <exception cref="ProtocolException">The circuit must close.</exception>
    public bool Receive(int count)
    {
        for (_end += count; !IsBlocked;)
        {
            var skipped = (int)Math.Min(_discard, _end - _start);
            (_start, _discard) = (_start + skipped, _discard - skipped);
            var bytes = _input.AsSpan(_start.._end);
            if (!Header.TryRead(bytes, out var header, out var headerSize, out var payloadSize))
            {
                return true;
            }

            if (payloadSize % 8 != 0 || header.Command > Command.ServerDisconnect)
            {
                throw new ProtocolException($"it sent command {(int)header.Command} with {payloadSize} bytes, which is not Channel Access");
            }

            if (payloadSize > maxMessageBytes)
            {
                _discard = headerSize + payloadSize;
                HandleOversize(header);
            }
            else if (headerSize + payloadSize <= bytes.Length)
            {
                _start += headerSize + (int)payloadSize;
                Handle(header, bytes.Slice(headerSize, (int)payloadSize));
            }
            else
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>What is waiting to be sent. It stays valid until the next call.</summary>
    public virtual ReadOnlyMemory<byte> TakeOutput()
    {
        lock (Gate)
        {
            return SwapOutput().WrittenMemory;
        }
    }

    public void Send(Header header, string? text = null)
    {
        lock (Gate)
        {
            if (text is null)
            {
                header.WriteTo(Output);
            }
            else
            {
                header.WriteTo(Output, text);
            }

            OutputReady();
        }
    }

    public void SendEncoded(ReadOnlySpan<byte> messages)
    {
        lock (Gate)
        {
            Output.Write(messages);
            OutputReady();
        }
    }

    /// <summary>Told, after each read, whether that read filled its space and more is waiting already.</summary>
    public virtual void NoteBacklog(bool isBehind)
    {
    }

    protected abstract void Handle(Header header, ReadOnlySpan<byte> payload);

    /// <summary>A message beyond the limit, whose payload is skipped.</summary>
    protected abstract void HandleOversize(Header header);

    /// <summary>Under <see cref="Gate"/>: takes the buffer that has been filled, and starts another.</summary>
    protected ArrayBufferWriter<byte> SwapOutput()
    {
        _lightBatches = Output.WrittenCount > FirstBufferBytes ? 0 : Math.Min(_lightBatches + 1, LightBatchesBeforeShrinking);
        var kept = _lightBatches == LightBatchesBeforeShrinking ? FirstBufferBytes : KeptBufferBytes;
        _taken.ResetWrittenCount();
        (_taken, Output) = (Output, _taken.Capacity > kept ? new() : _taken);
        return _taken;
    }
}
