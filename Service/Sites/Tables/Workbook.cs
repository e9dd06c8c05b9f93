using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using Aia.Physics.Files;
using ExcelDataReader;

namespace Aia.Service.Sites.Tables;

/// <summary>An Excel workbook's sheets as tab-separated text, so that every reader of text reads them too. A row is a line.</summary>
internal static class Workbook
{
    private const int MaxSheets = 100;

    /// <summary>Of the rectangle that a sheet's cells span, since each is visited.</summary>
    private const long MaxCells = 50_000_000;

    /// <summary>The library looks up Windows-1252, whatever the file.</summary>
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>A zip archive, as <c>.xlsx</c> is.</summary>
    public static bool Recognises(string path) => TextFile.Start(path, 4) is [(byte)'P', (byte)'K', 3, 4];

    /// <summary>The sheets that hold anything.</summary>
    public static List<(string Name, string Text)> Read(string path)
    {
        var bytes = TextFile.ReadBytes(path);
        try
        {
            CheckArchive(bytes, path);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            if (reader.ResultsCount > MaxSheets)
            {
                throw new InputException(new(path), $"has more than the limit of {MaxSheets} sheets");
            }

            List<(string Name, string Text)> sheets = [];
            do
            {
                var room = TextFile.MaxBytes - sheets.Sum(sheet => sheet.Text.Length);
                sheets.Add((reader.Name, SheetText(reader, path, room)));
            }
            while (reader.NextResult());
            return sheets.FindAll(sheet => !string.IsNullOrWhiteSpace(sheet.Text));
        }
        catch (Exception failure) when (failure is not InputException)
        {
            // What the library throws at a damaged file is of any type.
            throw new InputException(new(path), $"cannot be read as an Excel workbook ({failure.Message}); save it as .xlsx or .csv");
        }
    }

    private static void CheckArchive(byte[] bytes, string path)
    {
        using var archive = new ZipArchive(new MemoryStream(bytes));
        if (archive.Entries.Sum(entry => (double)entry.Length) > 4.0 * TextFile.MaxBytes)
        {
            throw new InputException(new(path), $"unpacks to more than the limit of {4 * (TextFile.MaxBytes >> 20)} MB; save it as .csv");
        }

        var sheets = archive.Entries.Where(entry => entry.FullName.StartsWith("xl/worksheets/sheet", StringComparison.OrdinalIgnoreCase));
        var cells = sheets.Where(entry => entry.Name.EndsWith(".xml", StringComparison.Ordinal)).Select(CellWithoutValue);
        if (cells.FirstOrDefault(cell => cell is not null) is { } faulty)
        {
            throw new InputException(
                new(path), $"cell {faulty} holds an error, or a formula with no result; mend and save it in a spreadsheet");
        }
    }

    /// <summary>The library would give an error such as #REF!, or a formula that a script left uncomputed, as an empty cell.</summary>
    private static string? CellWithoutValue(ZipArchiveEntry sheet)
    {
        using var xml = XmlReader.Create(sheet.Open(), new() { CloseInput = true, IgnoreWhitespace = true });
        var (cell, isText, lacksResult) = ("", false, false);
        while (xml.Read())
        {
            switch (xml.NodeType, xml.LocalName)
            {
                case (XmlNodeType.Element, "c") when xml.GetAttribute("t") == "e":
                    return xml.GetAttribute("r") ?? "";
                case (XmlNodeType.Element, "c"):
                    (cell, isText) = (xml.GetAttribute("r") ?? "", xml.GetAttribute("t") == "str");
                    break;
                case (XmlNodeType.Element, "f"):
                    lacksResult = !isText;
                    break;
                case (XmlNodeType.Element, "v") when lacksResult && !xml.IsEmptyElement:
                    lacksResult = !(xml.Read() && xml.HasValue);
                    break;
                case (XmlNodeType.EndElement, "c") when lacksResult:
                    return cell;
            }
        }

        return null;
    }

    private static string SheetText(IExcelDataReader reader, string path, int room)
    {
        if ((long)reader.RowCount * reader.FieldCount > MaxCells)
        {
            throw new InputException(new(path), $"the sheet '{reader.Name}' spans more than the limit of {MaxCells:N0} cells");
        }

        var text = new StringBuilder();
        while (reader.Read())
        {
            for (var column = 0; column < reader.FieldCount; column++)
            {
                text.Append(Quoted(CellText(reader, column))).Append(column + 1 < reader.FieldCount ? '\t' : '\n');
                if (text.Length > room)
                {
                    throw new InputException(new(path), $"holds more text than the limit of {TextFile.MaxBytes >> 20} MB; save it as .csv");
                }
            }
        }

        return text.ToString();
    }

    private static string CellText(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        DateTime { Year: <= 1904 } clock => clock.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        DateTime { TimeOfDay.Ticks: 0 } date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),

        // A sheet stores Unix nanoseconds as a double, whose usual form has an exponent.
        double number when double.IsInteger(number) && Math.Abs(number) < 1e20 => number.ToString("F0", CultureInfo.InvariantCulture),
        var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private static string Quoted(string cell)
    {
        var oneLine = cell.ReplaceLineEndings(" ").Replace('\t', ' ');
        return oneLine.TrimStart().StartsWith('"') ? $"\"{oneLine.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : oneLine;
    }
}
