using System.Text;

namespace Aia.Epics.ChannelAccess;

/// <summary>The types of Channel Access, with their codes on the wire.</summary>
public enum PvType
{
    /// <summary>DBR_STRING: up to 39 bytes.</summary>
    Text = 0,

    /// <summary>DBR_SHORT.</summary>
    Integer16 = 1,

    /// <summary>DBR_FLOAT.</summary>
    Real32 = 2,

    /// <summary>DBR_ENUM: an index into the PV's labels.</summary>
    Choice = 3,

    /// <summary>DBR_CHAR: an unsigned byte. Arrays of them carry long text.</summary>
    Octet = 4,

    /// <summary>DBR_LONG.</summary>
    Integer32 = 5,

    /// <summary>DBR_DOUBLE.</summary>
    Real64 = 6,
}

/// <summary>Any number of numbers, or of strings. A scalar has one.</summary>
public readonly record struct PvValue
{
    private readonly ImmutableArray<double> _numbers;
    private readonly ImmutableArray<string> _strings;

    /// <summary>Numbers. A double holds every numeric type of Channel Access exactly.</summary>
    public PvValue(params ImmutableArray<double> numbers) => _numbers = numbers;

    /// <summary>Strings.</summary>
    public PvValue(params ImmutableArray<string> strings) => _strings = strings;

    /// <summary>Empty if the value is strings.</summary>
    public ImmutableArray<double> Numbers => _numbers.IsDefault ? [] : _numbers;

    /// <summary>Empty if the value is numbers.</summary>
    public ImmutableArray<string> Strings => _strings.IsDefault ? [] : _strings;

    /// <summary>The first number, or NaN.</summary>
    public double Number => Numbers.IsEmpty ? double.NaN : Numbers[0];

    /// <summary>The first string, or the text in an array of bytes.</summary>
    public string Text =>
        Strings.IsEmpty ? Encoding.UTF8.GetString([.. Numbers.TakeWhile(code => code != 0).Select(code => (byte)code)]) : Strings[0];

    internal int Count => Numbers.Length + Strings.Length;

    /// <summary>Text as an array of bytes that ends in NUL, cut to fit.</summary>
    public static PvValue LongText(string text, int capacity)
    {
        var bytes = new byte[Math.Min(capacity, Encoding.UTF8.GetByteCount(text) + 1)];
        return new([.. bytes.Take(FixedText.Write(bytes, text) + 1).Select(code => (double)code)]);
    }

    /// <summary>Element by element. NaN equals NaN.</summary>
    public bool Equals(PvValue other) =>
        Numbers.AsSpan().SequenceEqual(other.Numbers.AsSpan()) && Strings.AsSpan().SequenceEqual(other.Strings.AsSpan());

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Count, Number);

    /// <summary>At most so many elements.</summary>
    internal PvValue First(int count) => Count <= count ? this : Strings.IsEmpty ? new(Numbers[..count]) : new(Strings[..count]);
}
