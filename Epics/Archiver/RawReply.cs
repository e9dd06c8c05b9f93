using Aia.Epics.History;
using Google.Protobuf;
using static Google.Protobuf.WireFormat;
using AlarmStatus = Aia.Epics.ChannelAccess.AlarmStatus;

namespace Aia.Epics.Archiver;

/// <summary>The appliance's raw format: chunks of escaped protobuf lines, each with a header line.</summary>
internal static class RawReply
{
    private const int MaxLineBytes = 16 << 20;
    private const byte Escape = 0x1B;

    /// <summary>The header's type, less 7 for a waveform.</summary>
    private enum Element
    {
        String,
        Short,
        Float,
        Enum,
        Byte,
        Int,
        Double,
    }

    /// <summary>A header begins with its type, which is field 1. No text begins with that byte.</summary>
    public static bool Recognises(ReadOnlySpan<byte> start) => start is [0x08, <= Escape, ..];

    /// <exception cref="HistoryException">The reply is cut off or damaged.</exception>
    public static IEnumerable<Sample> Read(Stream stream)
    {
        var (markers, lostSince) = (new OutageMarkers(), new Dictionary<string, string>());
        Header? header = null;
        foreach (var (number, bytes) in Lines(stream))
        {
            if (bytes.Length == 0)
            {
                header = null;
            }
            else if (header is null)
            {
                header = Decode(number, () => ReadHeader(new(bytes), number));
                if (header.Lost is not null)
                {
                    lostSince[header.Pv] = header.Lost;
                }
            }
            else
            {
                var (sample, fields) = Decode(number, () => ReadEvent(new(bytes), header, number));
                var (lost, regained) = (fields?.GetValueOrDefault(OutageMarkers.Lost), fields?.GetValueOrDefault(OutageMarkers.Regained));
                foreach (var each in markers.Expand(sample, lost, regained))
                {
                    yield return each;
                }
            }
        }

        foreach (var outage in lostSince.SelectMany(pair => markers.Ongoing(pair.Key, pair.Value)))
        {
            yield return outage;
        }
    }

    private static IEnumerable<(int Number, byte[] Bytes)> Lines(Stream stream)
    {
        var (line, number) = (new List<byte>(), 1);
        for (int next; (next = stream.ReadByte()) >= 0;)
        {
            if (next == '\n')
            {
                yield return (number++, [.. line]);
                line.Clear();
                continue;
            }

            line.Add(line.Count == MaxLineBytes ? throw new HistoryException(number, $"a sample is longer than {MaxLineBytes >> 20} MB")
                : next != Escape ? (byte)next
                : stream.ReadByte() switch
                {
                    1 => Escape,
                    2 => (byte)'\n',
                    3 => (byte)'\r',
                    _ => throw new HistoryException(number, "the reply is cut off or damaged"),
                });
        }

        if (line.Count > 0)
        {
            throw new HistoryException(number, "the reply is cut off");
        }
    }

    private static T Decode<T>(int line, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is InvalidProtocolBufferException or InvalidOperationException)
        {
            throw new HistoryException(line, "this is not a message of the Archiver Appliance");
        }
    }

    private static Header ReadHeader(CodedInputStream input, int line)
    {
        var (type, pv, year, fields) = (0, "", 0, new Dictionary<string, string>());
        for (uint tag; (tag = input.ReadTag()) != 0;)
        {
            switch (GetTagFieldNumber(tag), GetTagWireType(tag))
            {
                case (1, WireType.Varint): type = input.ReadInt32(); break;
                case (2, WireType.LengthDelimited): pv = input.ReadString(); break;
                case (3, WireType.Varint): year = input.ReadInt32(); break;
                case (15, WireType.LengthDelimited): ReadField(input, fields); break;
                default: input.SkipLastField(); break;
            }
        }

        return pv.Length > 0 && year is >= 1970 and < 3000
            ? new(
                type,
                pv,
                new DateTimeOffset(year, 1, 1, 0, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds(),
                fields.GetValueOrDefault(OutageMarkers.Lost))
            : throw new HistoryException(line, "a chunk's header lacks its PV or its year");
    }

    private static (Sample Sample, Dictionary<string, string>? Fields) ReadEvent(CodedInputStream input, Header header, int line)
    {
        var (seconds, nanoseconds, severity, status, values) = (-1L, 0L, 0, 0, new List<double>(1));
        string? text = null;
        Dictionary<string, string>? fields = null;
        for (uint tag; (tag = input.ReadTag()) != 0;)
        {
            switch (GetTagFieldNumber(tag), GetTagWireType(tag))
            {
                case (1, WireType.Varint): seconds = input.ReadUInt32(); break;
                case (2, WireType.Varint): nanoseconds = input.ReadUInt32(); break;
                case (3, WireType.LengthDelimited): text = ReadPacked(input.ReadBytes(), header, values); break;
                case (3, var wire): values.Add(ReadNumber(input, wire, header.Element)); break;
                case (4, WireType.Varint): severity = input.ReadInt32(); break;
                case (5, WireType.Varint): status = input.ReadInt32(); break;
                case (7, WireType.LengthDelimited): ReadField(input, fields ??= []); break;
                default: input.SkipLastField(); break;
            }
        }

        var time = seconds < 0
            ? throw new HistoryException(line, "a sample has no time")
            : TimeReader.FromUnix(header.YearStart + seconds, nanoseconds, line);
        var sample = text is null ? Sample.Of(header.Pv, time, values) : Sample.Of(header.Pv, time, text);
        return (sample with { State = severity >= 3 ? SampleState.Invalid : SampleState.Good, Status = (AlarmStatus)status }, fields);
    }

    /// <summary>A header can name the wrong type, so the wire type decides. It cannot tell a float from an integer, though.</summary>
    private static double ReadNumber(CodedInputStream input, WireType wire, Element element) => wire switch
    {
        WireType.Varint => input.ReadSInt32(),
        WireType.Fixed64 => input.ReadDouble(),
        WireType.Fixed32 when element == Element.Float => input.ReadFloat(),
        WireType.Fixed32 => FloatOrInteger(input.ReadSFixed32(), element),
        _ => throw new InvalidOperationException(),
    };

    private static double FloatOrInteger(int bits, Element element) =>
        element != Element.Int && float.IsNormal(BitConverter.Int32BitsToSingle(bits)) ? BitConverter.Int32BitsToSingle(bits) : bits;

    /// <summary>Returns the value if it is a string; otherwise adds its numbers.</summary>
    private static string? ReadPacked(ByteString bytes, Header header, List<double> values)
    {
        if (header.Element == Element.Byte)
        {
            values.AddRange(bytes.Select(code => (double)(sbyte)code));
        }
        else if (header.Type is > 7 and < 14)
        {
            var wire = header.Element switch
            {
                Element.Double => WireType.Fixed64,
                Element.Float or Element.Int => WireType.Fixed32,
                _ => WireType.Varint,
            };
            for (var input = bytes.CreateCodedInput(); !input.IsAtEnd;)
            {
                values.Add(ReadNumber(input, wire, header.Element));
            }
        }
        else
        {
            return bytes.ToStringUtf8();
        }

        return null;
    }

    private static void ReadField(CodedInputStream outer, Dictionary<string, string> fields)
    {
        var (input, name, value) = (outer.ReadBytes().CreateCodedInput(), "", "");
        for (uint tag; (tag = input.ReadTag()) != 0;)
        {
            switch (GetTagFieldNumber(tag), GetTagWireType(tag))
            {
                case (1, WireType.LengthDelimited): name = input.ReadString(); break;
                case (2, WireType.LengthDelimited): value = input.ReadString(); break;
                default: input.SkipLastField(); break;
            }
        }

        fields[name] = value;
    }

    private sealed record Header(int Type, string Pv, long YearStart, string? Lost)
    {
        public Element Element => (Element)(Type % 7);
    }
}
