using System.Buffers;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Aia.Epics.ChannelAccess.Protocol;

/// <summary>The start of every message. What the four fields mean depends on the command.</summary>
internal readonly record struct Header(Command Command, ushort Type = 0, uint Count = 0, uint First = 0, uint Second = 0)
{
    public const int Size = 16, ExtendedSize = 24;

    /// <summary>Protocol 4.13.</summary>
    public const ushort MinorVersion = 13;

    /// <summary>In place of an address: the sender's own. In place of a channel: none.</summary>
    public const uint Unspecified = uint.MaxValue;

    public static Header Version => new(Command.Version, Count: MinorVersion);

    /// <summary>False if more bytes are needed.</summary>
    public static bool TryRead(ReadOnlySpan<byte> bytes, out Header header, out int headerSize, out long payloadSize)
    {
        var extended = bytes.Length >= Size && ReadUInt16BigEndian(bytes[2..]) == ushort.MaxValue;
        (header, headerSize, payloadSize) = (default, extended ? ExtendedSize : Size, 0);
        if (bytes.Length < headerSize)
        {
            return false;
        }

        payloadSize = extended ? ReadUInt32BigEndian(bytes[16..]) : ReadUInt16BigEndian(bytes[2..]);
        var count = extended ? ReadUInt32BigEndian(bytes[20..]) : ReadUInt16BigEndian(bytes[6..]);
        header = new(
            (Command)ReadUInt16BigEndian(bytes),
            ReadUInt16BigEndian(bytes[4..]),
            count,
            ReadUInt32BigEndian(bytes[8..]),
            ReadUInt32BigEndian(bytes[12..]));
        return true;
    }

    /// <summary>Takes the next whole message off a datagram.</summary>
    public static bool TryTake(ref ReadOnlySpan<byte> datagram, out Header header, out ReadOnlySpan<byte> payload)
    {
        var whole = TryRead(datagram, out header, out var headerSize, out var payloadSize) && headerSize + payloadSize <= datagram.Length;
        payload = whole ? datagram.Slice(headerSize, (int)payloadSize) : default;
        datagram = whole ? datagram[(headerSize + payload.Length)..] : default;
        return whole;
    }

    /// <summary>
    /// Appends the message, and returns its payload, zeroed and padded to eight bytes, to be filled before the next write.
    /// </summary>
    public Span<byte> WriteTo(ArrayBufferWriter<byte> output, int payloadSize = 0)
    {
        var padded = (payloadSize + 7) & ~7;
        var extended = padded >= ushort.MaxValue || Count >= ushort.MaxValue;
        var size = (extended ? ExtendedSize : Size) + padded;
        var bytes = output.GetSpan(size)[..size];
        output.Advance(size);
        bytes.Clear();
        WriteUInt16BigEndian(bytes, (ushort)Command);
        WriteUInt16BigEndian(bytes[2..], extended ? ushort.MaxValue : (ushort)padded);
        WriteUInt16BigEndian(bytes[4..], Type);
        WriteUInt16BigEndian(bytes[6..], extended ? (ushort)0 : (ushort)Count);
        WriteUInt32BigEndian(bytes[8..], First);
        WriteUInt32BigEndian(bytes[12..], Second);
        if (extended)
        {
            WriteUInt32BigEndian(bytes[16..], (uint)padded);
            WriteUInt32BigEndian(bytes[20..], Count);
        }

        return bytes[^padded..];
    }

    public void WriteTo(ArrayBufferWriter<byte> output, string text) =>
        FixedText.Write(WriteTo(output, System.Text.Encoding.UTF8.GetByteCount(text) + 1), text);
}
