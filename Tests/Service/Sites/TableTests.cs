using System.Text;
using Aia.Physics.Files;
using Aia.Service.Sites.Tables;

namespace Aia.Tests.Service.Sites;

public sealed class TableTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("setpoint_pv,current_A\nA,1234.5\nB,-0.125\n")]
    [InlineData("Setpoint PV;Current (A)\r\nA;1234,5\r\nB;-0,125\r\n")]
    [InlineData("sep=;\nSETPOINT_PV;CURRENT_A\nA;1.234,5\nB;−1,25E-01")]
    [InlineData("Magnet settings, 3 May,,\n,,\n\nnote,current_A,setpoint_pv,,\nx,\"1,234.5\",A,,\n,,,,\n# checked\n,-.125, B \n")]
    [InlineData("# pv\tvalue\nA.VAL\t1 234,5\nB\t-1.25D-1\n")]
    [InlineData("\"pv\",\"value\"\r\"A\",\"1234,5\"\r\"pv\",\"value\"\r\"B\", \"-0,125\"\r")]
    [InlineData("pv,current,strength\n,[A],1/m^2\nA,1234.5\nB,-0.125\n")]
    [InlineData("pv | value\nA | +1234.5\nB | '-0.125\nA | 1234.5\n")]
    public void Tables_as_people_save_them_read_like_the_clean_one(string text)
    {
        foreach (var encoding in new[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            File.WriteAllText(_folder.PathOf("t.csv"), text, encoding);

            var values = SettingsTable.ReadByName(_folder.PathOf("t.csv"));

            Assert.Equal([("A", 1234.5), ("B", -0.125)], values.Select(entry => (entry.Key, entry.Value.Value)));
        }
    }

    [Fact]
    public void Three_decimals_after_a_comma_are_decimals()
    {
        Assert.Equal(62.173, SettingsTable.ReadByName(_folder.Write("t.csv", "pv;value\nA;62,173\nB;90,65\n"))["A"].Value);
    }

    [Theory]
    [InlineData("pv,value\nA,1\nB,90,65\n", "t.csv:3: this row has 3 cells, but the header has 2")]
    [InlineData("pv;value\nA;1.234\nB;90,65\n", "t.csv:2: '1.234' could have a decimal mark or a thousands separator")]
    [InlineData("pv,value\nA,0.5\nB,\"1,234\"\n", "t.csv:3: '1,234' could have")]
    [InlineData("pv,value\nA,\"1,234\"\n", "t.csv:2: '1,234' could have")]
    [InlineData("Title\n\npv,value\n\nA,12 mA\n", "t.csv:5: 'value' must be a number, not '12 mA'")]
    [InlineData("pv,value\n,mA\nA,1\n", "t.csv:2: 'pv' is empty")]
    [InlineData("pv,value,unit\nA,1,A\nB,1,mA\n", "t.csv:3: 'mA' is not converted")]
    [InlineData("pv,value\nA,NaN\n", "t.csv:2: 'value' must be a number")]
    [InlineData("pv,value\nA,\n", "t.csv:2: 'value' is empty")]
    [InlineData("pv,value\nA,1\nA,2\n", "t.csv:3: A has another value on line 2")]
    [InlineData("pv,value,note\nA,1,\"open\nB,2\n", "t.csv:2: a quote opens in this row and never closes")]
    [InlineData("pv,value,Value\nA,1,2\n", "t.csv:1: two columns are named 'value'")]
    [InlineData("A,1\nB,2\n", "t.csv: no header row was found; it needs the columns setpoint_pv, current_A")]
    public void What_could_be_misread_is_refused_with_its_line(string text, string expected)
    {
        Assert.Contains(expected, Assert.Throws<InputException>(() => SettingsTable.ReadByName(_folder.Write("t.csv", text))).Message);
    }
}
