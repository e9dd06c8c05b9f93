using System.IO.Compression;
using System.Xml.Linq;

namespace Aia.Tests.Service.Sites;

/// <summary>Writes the least that is an Excel workbook. Text that begins with = is a formula with no result, and with # an error.</summary>
internal static class Xlsx
{
    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    public static byte[] Of(params object[][][] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            var numbers = Enumerable.Range(1, sheets.Length).ToList();
            Add(zip, "workbook.xml", Tag("workbook", Tag("sheets", numbers.Select(n =>
                Tag("sheet", Set("name", $"Sheet{n}"), Set("sheetId", n), Set(Links + "id", $"r{n}"))))));
            Add(zip, "_rels/workbook.xml.rels", new(Package + "Relationships", numbers.Select(n =>
                new XElement(
                    Package + "Relationship",
                    Set("Id", $"r{n}"),
                    Set("Type", $"{Links}/worksheet"),
                    Set("Target", $"worksheets/sheet{n}.xml")))));
            Add(zip, "styles.xml", Tag("styleSheet", Tag("cellXfs", Tag("xf", Set("numFmtId", 0)), Tag("xf", Set("numFmtId", 22)))));
            numbers.ForEach(n => Add(zip, $"worksheets/sheet{n}.xml", Tag("worksheet", Tag("sheetData", sheets[n - 1].Select(Row)))));
        }

        return bytes.ToArray();
    }

    private static XElement Row(object[] cells, int row) =>
        Tag(
            "row",
            Set("r", row + 1),
            cells.Select((cell, column) => Tag("c", Set("r", $"{(char)('A' + column)}{row + 1}"), Content(cell))));

    private static object[] Content(object cell) => cell switch
    {
        DateTime time => [Set("s", 1), Tag("v", time.ToOADate())],
        string and ['=', .. var formula] => [Tag("f", formula), Tag("v")],
        string and ['#', ..] => [Set("t", "e"), Tag("v", cell)],
        string => [Set("t", "inlineStr"), Tag("is", Tag("t", cell))],
        _ => [Tag("v", cell)],
    };

    private static XElement Tag(string name, params object[] content) => new(Main + name, content);

    private static XAttribute Set(XName name, object value) => new(name, value);

    private static void Add(ZipArchive zip, string name, XElement root)
    {
        using var entry = zip.CreateEntry($"xl/{name}").Open();
        root.Save(entry);
    }
}
