namespace Aia.Physics.Files;

/// <summary>Reads a user's file, and refuses it as soon as it passes a limit or proves damaged.</summary>
internal sealed class LimitedStream(Stream inner, string path) : Stream
{
    private long _read, _lineBytes;

    public long MaxBytes { get; init; } = long.MaxValue;

    public long MaxLineBytes { get; init; } = long.MaxValue;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _read; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var count = ReadInner(buffer);
        _read += count;
        var lineEnd = buffer[..count].LastIndexOfAny((byte)'\n', (byte)'\r');
        _lineBytes = lineEnd < 0 ? _lineBytes + count : count - lineEnd;
        return _read > MaxBytes ? throw new InputException(new(path), $"unpacks to more than its limit of {MaxBytes >> 20} MB")
            : _lineBytes > MaxLineBytes ? throw new InputException(
                new(path), $"has a line longer than the limit of {MaxLineBytes >> 20} MB")
            : count;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }

    private int ReadInner(Span<byte> buffer)
    {
        try
        {
            return inner.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new InputException(new(path), "cannot be unpacked: it is cut short or damaged");
        }
    }
}
