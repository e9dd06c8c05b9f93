using System.Text;
using System.Text.Unicode;

namespace Aia.Epics.ChannelAccess;

/// <summary>NUL-ended UTF-8 in a field of fixed size.</summary>
internal static class FixedText
{
    /// <summary>Into a zeroed field. Text that is too long is cut between characters. Returns the bytes written.</summary>
    public static int Write(Span<byte> field, string text)
    {
        Utf8.FromUtf16(text, field[..^1], out _, out var written);
        return written;
    }

    public static string Read(ReadOnlySpan<byte> field) =>
        Encoding.UTF8.GetString(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field);
}
