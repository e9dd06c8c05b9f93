namespace Aia.Epics.SavedSettings;

/// <summary>Finds out whether one of EPICS base's tools printed its numbers with its default precision.</summary>
internal sealed class DigitCount
{
    private const int DefaultDigits = 6;

    private int _most;

    public void Add(string number)
    {
        var digits = number.TrimStart('-', '0', '.').TakeWhile(letter => letter is not ('e' or 'E')).Count(char.IsAsciiDigit);
        _most = Math.Max(_most, digits);
    }

    public void WarnIfCoarse(string tool, Action<string> warn)
    {
        if (_most == DefaultDigits)
        {
            warn($"its numbers have only {DefaultDigits} digits, which is coarse for magnets; record with {tool} -g 17");
        }
    }
}
