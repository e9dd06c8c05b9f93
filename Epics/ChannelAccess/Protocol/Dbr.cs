using System.Runtime.InteropServices;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Aia.Epics.ChannelAccess.Protocol;

internal enum DbrFamily
{
    Plain,
    Status,
    Time,
    Graphic,
    Control,
}

/// <summary>A layout of a value on the wire: one of seven types, behind the fields of one of five families.</summary>
internal readonly record struct Dbr(DbrFamily Family, PvType Type)
{
    public const ushort PutAcknowledgeTransient = 35, PutAcknowledgeSeverity = 36, StatusAcknowledgeString = 37, ClassName = 38;

    private const int StringSize = 40, UnitsSize = 8, LabelSize = 26, MaxLabels = 16;

    private static readonly DateTimeOffset Epoch = new(1990, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public ushort Code => (ushort)((7 * (int)Family) + (int)Type);

    private static ReadOnlySpan<byte> ElementSizes => [StringSize, 2, 4, 2, 1, 4, 8];

    private static ReadOnlySpan<short> ValueOffsets =>
        [0, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 5, 4, 8, 12, 14, 12, 14, 15, 12, 16, 4, 24, 40, 422, 19, 36, 64, 4, 28, 48, 422, 21, 44, 80];

    private int ElementSize => ElementSizes[(int)Type];

    private int ValueOffset => ValueOffsets[Code];

    private int UnitsOffset => Type is PvType.Real32 or PvType.Real64 ? 8 : 4;

    public static Dbr? FromCode(ushort code) => code < PutAcknowledgeTransient ? new((DbrFamily)(code / 7), (PvType)(code % 7)) : null;

    /// <summary>There is always room for one element: clients take an empty update for the confirmation of a cancel.</summary>
    public long Size(uint count) => ValueOffset + (Math.Max(count, 1L) * ElementSize);

    /// <summary>
    /// Fills a zeroed payload with at most that many elements. Strings must be converted already, and numbers are cast here.
    /// </summary>
    public void Write(Span<byte> payload, PvValue value, Alarm alarm, DateTimeOffset time, PvProperties properties, int count)
    {
        if (Family != DbrFamily.Plain)
        {
            WriteInt16BigEndian(payload, (short)alarm.Status);
            WriteInt16BigEndian(payload[2..], (short)alarm.Severity);
        }

        if (Family == DbrFamily.Time && time > Epoch)
        {
            var (seconds, ticks) = Math.DivRem((time - Epoch).Ticks, TimeSpan.TicksPerSecond);
            WriteUInt32BigEndian(payload[4..], (uint)seconds);
            WriteUInt32BigEndian(payload[8..], (uint)(ticks * TimeSpan.NanosecondsPerTick));
        }
        else if (Family >= DbrFamily.Graphic && Type != PvType.Text)
        {
            WriteProperties(payload, properties);
        }

        var (numbers, strings) = (value.Numbers, value.Strings);
        var (size, written) = (ElementSize, Math.Min(count, value.Count));
        payload = payload[ValueOffset..];
        for (var i = 0; i < written; i++)
        {
            if (Type == PvType.Text)
            {
                FixedText.Write(payload.Slice(i * size, size), strings[i]);
            }
            else
            {
                WriteNumber(payload.Slice(i * size, size), numbers[i]);
            }
        }
    }

    /// <summary>Null if the payload is too short. A single string may be cut after its NUL, as libca sends it.</summary>
    public PvValue? ReadValue(ReadOnlySpan<byte> payload, uint count) =>
        payload.Length < ValueOffset + (Type == PvType.Text && count == 1 ? 1 : (long)count * ElementSize)
            ? null
            : ReadElements(payload[ValueOffset..], (int)count);

    /// <summary>As <see cref="ReadValue"/>, with the alarm and time stamp where the family has them.</summary>
    public Sample? Read(ReadOnlySpan<byte> payload, uint count)
    {
        if (ReadValue(payload, count) is not { } value)
        {
            return null;
        }

        var alarm = Family == DbrFamily.Plain
            ? default
            : new Alarm((AlarmSeverity)Math.Min(ReadUInt16BigEndian(payload[2..]), (ushort)3), (AlarmStatus)ReadInt16BigEndian(payload));
        var (seconds, nanoseconds) = Family == DbrFamily.Time
            ? (ReadUInt32BigEndian(payload[4..]), ReadUInt32BigEndian(payload[8..]))
            : (0, 0);
        var ticks = (seconds * TimeSpan.TicksPerSecond) + (nanoseconds / TimeSpan.NanosecondsPerTick);
        return new(value, alarm, ticks == 0 ? default : Epoch.AddTicks(ticks));
    }

    /// <summary>From a payload of the control family that <see cref="Read"/> has accepted.</summary>
    public PvProperties ReadProperties(ReadOnlySpan<byte> payload)
    {
        if (Type is PvType.Text or PvType.Choice)
        {
            var labels = new string[Type == PvType.Text ? 0 : Math.Min((int)ReadUInt16BigEndian(payload[4..]), MaxLabels)];
            for (var i = 0; i < labels.Length; i++)
            {
                labels[i] = FixedText.Read(payload.Slice(6 + (i * LabelSize), LabelSize));
            }

            return new() { Labels = [.. labels] };
        }

        var limits = ReadElements(payload[(UnitsOffset + UnitsSize)..], 8).Numbers;
        return new()
        {
            Precision = UnitsOffset == 8 ? ReadInt16BigEndian(payload[4..]) : 0,
            Units = FixedText.Read(payload.Slice(UnitsOffset, UnitsSize)),
            DisplayRange = (limits[1], limits[0]),
            MajorLimits = (limits[5], limits[2]),
            MinorLimits = (limits[4], limits[3]),
            ControlRange = (limits[7], limits[6]),
        };
    }

    private PvValue ReadElements(ReadOnlySpan<byte> fields, int count)
    {
        if (Type == PvType.Text)
        {
            var strings = new string[count];
            for (var i = 0; i < count; i++)
            {
                strings[i] = FixedText.Read(fields[(i * StringSize)..Math.Min(fields.Length, (i + 1) * StringSize)]);
            }

            return new(ImmutableCollectionsMarshal.AsImmutableArray(strings));
        }

        var numbers = new double[count];
        for (var i = 0; i < count; i++)
        {
            var field = fields[(i * ElementSize)..];
            numbers[i] = Type switch
            {
                PvType.Real64 => ReadDoubleBigEndian(field),
                PvType.Real32 => ReadSingleBigEndian(field),
                PvType.Integer32 => ReadInt32BigEndian(field),
                PvType.Integer16 => ReadInt16BigEndian(field),
                PvType.Choice => ReadUInt16BigEndian(field),
                _ => field[0],
            };
        }

        return new(ImmutableCollectionsMarshal.AsImmutableArray(numbers));
    }

    private void WriteProperties(Span<byte> payload, PvProperties p)
    {
        if (Type == PvType.Choice)
        {
            WriteInt16BigEndian(payload[4..], (short)Math.Min(p.Labels.Length, MaxLabels));
            for (var i = 0; i < Math.Min(p.Labels.Length, MaxLabels); i++)
            {
                FixedText.Write(payload.Slice(6 + (i * LabelSize), LabelSize), p.Labels[i]);
            }

            return;
        }

        WriteInt16BigEndian(payload[4..], (short)(UnitsOffset == 8 ? p.Precision : 0));
        FixedText.Write(payload.Slice(UnitsOffset, UnitsSize), p.Units);
        var control = p.ControlRange == default ? p.DisplayRange : p.ControlRange;
        ReadOnlySpan<double> limits =
        [
            p.DisplayRange.High, p.DisplayRange.Low, p.MajorLimits.High, p.MinorLimits.High, p.MinorLimits.Low, p.MajorLimits.Low,
            control.High, control.Low,
        ];
        for (var i = 0; i < (Family == DbrFamily.Control ? 8 : 6); i++)
        {
            WriteNumber(
                payload[(UnitsOffset + UnitsSize + (i * ElementSize))..], UnitsOffset == 4 && double.IsNaN(limits[i]) ? 0 : limits[i]);
        }
    }

    private void WriteNumber(Span<byte> field, double number)
    {
        // .NET's NaN has its sign bit set, so C tools would print it as "-nan".
        number = double.IsNaN(number) ? Math.Abs(number) : number;
        switch (Type)
        {
            case PvType.Real64:
                WriteDoubleBigEndian(field, number);
                break;
            case PvType.Real32:
                WriteSingleBigEndian(field, (float)Conversion.Cast(number, Type));
                break;
            case PvType.Integer32:
                WriteInt32BigEndian(field, (int)Conversion.Cast(number, Type));
                break;
            case PvType.Octet:
                field[0] = (byte)Conversion.Cast(number, Type);
                break;
            default:
                WriteUInt16BigEndian(field, (ushort)Conversion.Cast(number, PvType.Choice));
                break;
        }
    }
}
