using System.Text;
using Aia.Epics.ChannelAccess.Protocol;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>A message as a peer sees it, framed without the code under test.</summary>
internal sealed record Message(Command Command, int Type = 0, uint Count = 0, uint First = 0, uint Second = 0)
{
    public const int Text = 0, Real64 = 6, TimeReal64 = 20, ControlReal64 = 34;

    public byte[] Payload { get; init; } = [];

    public bool IsExtended { get; init; }

    /// <summary>The fields of the header, for comparing.</summary>
    public (Command Command, int Type, uint Count, uint First, uint Second) Head => (Command, Type, Count, First, Second);

    /// <summary>The last double, which is the value of a scalar.</summary>
    public double Number => ReadDoubleBigEndian(Payload.AsSpan(^8));

    public string String => Encoding.UTF8.GetString(Payload).Split('\0')[0];

    public static byte[] Join(params IEnumerable<Message> messages) => [.. messages.SelectMany(message => message.ToBytes())];

    public static List<Message> Parse(ReadOnlySpan<byte> bytes)
    {
        List<Message> messages = [];
        while (!bytes.IsEmpty)
        {
            var extended = ReadUInt16BigEndian(bytes[2..]) == 0xFFFF;
            var (start, size, count) = extended
                ? (24, ReadInt32BigEndian(bytes[16..]), ReadUInt32BigEndian(bytes[20..]))
                : (16, ReadUInt16BigEndian(bytes[2..]), ReadUInt16BigEndian(bytes[6..]));
            Assert.Equal(0, size % 8);
            messages.Add(new((Command)ReadUInt16BigEndian(bytes), ReadUInt16BigEndian(bytes[4..]), count, ReadUInt32BigEndian(bytes[8..]), ReadUInt32BigEndian(bytes[12..]))
            {
                Payload = bytes.Slice(start, size).ToArray(),
                IsExtended = extended,
            });
            bytes = bytes[(start + size)..];
        }

        return messages;
    }

    public static Message Create(string name, uint clientId = 1) =>
        new Message(Command.CreateChannel, First: clientId, Second: 13).With(name);

    public static Message Search(string name, uint id, int replyFlag = 5) => new Message(Command.Search, replyFlag, 13, id, id).With(name);

    public static Message Subscribe(uint channel, uint id, int mask = 5, int type = TimeReal64, uint count = 0) =>
        new(Command.EventAdd, type, count, channel, id) { Payload = [.. new byte[13], (byte)mask] };

    public Message With(string text) => this with { Payload = Encoding.UTF8.GetBytes(text + '\0') };

    public Message With(params double[] numbers) =>
        this with { Payload = [.. numbers.SelectMany(number => BigEndian(BitConverter.DoubleToUInt64Bits(number), 8))] };

    public byte[] ToBytes()
    {
        var size = (uint)(Payload.Length + 7) / 8 * 8;
        return
        [
            .. BigEndian((ulong)Command, 2), .. BigEndian(IsExtended ? 0xFFFF : size, 2), .. BigEndian((ulong)Type, 2),
            .. BigEndian(IsExtended ? 0 : Count, 2),
            .. BigEndian(First, 4), .. BigEndian(Second, 4), .. IsExtended
                ? BigEndian(((ulong)size << 32) | Count, 8)
                : [], .. Payload, .. new byte[size - Payload.Length],
        ];
    }

    private static IEnumerable<byte> BigEndian(ulong value, int bytes) =>
        Enumerable.Range(1, bytes).Select(i => (byte)(value >> (8 * (bytes - i))));
}
