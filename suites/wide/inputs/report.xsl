<!-- Turns the catalogue into a page: totals by subject, then each author's books with their citations. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" indent="yes"/>
  <xsl:key name="book" match="book" use="@id"/>
  <xsl:key name="by-author" match="book" use="@author"/>
  <xsl:key name="by-subject" match="book" use="@subject"/>
  <xsl:key name="citing" match="book" use="cites/@book"/>

  <xsl:template match="catalogue">
    <html>
      <body>
        <table>
          <xsl:for-each select="book[count(. | key('by-subject', @subject)[1]) = 1]">
            <xsl:sort select="@subject"/>
            <xsl:variable name="books" select="key('by-subject', @subject)"/>
            <tr>
              <th><xsl:value-of select="@subject"/></th>
              <td><xsl:value-of select="count($books[@year &gt;= 2000])"/></td>
              <td><xsl:value-of select="format-number(sum($books/@price) div count($books), '#,##0.00')"/></td>
            </tr>
          </xsl:for-each>
        </table>
        <xsl:apply-templates select="author[key('by-author', @id)]">
          <xsl:sort select="substring-after(., ' ')"/>
        </xsl:apply-templates>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="author">
    <h2 id="{@id}"><xsl:number value="position()" format="I. "/><xsl:value-of select="."/></h2>
    <xsl:apply-templates select="key('by-author', @id)">
      <xsl:sort select="@year" data-type="number" order="descending"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="book">
    <div id="{@id}" class="{@subject}">
      <h3>
        <xsl:call-template name="capitalise">
          <xsl:with-param name="words" select="concat(normalize-space(title), ' ')"/>
        </xsl:call-template>
        <xsl:value-of select="concat('(', @year, ')')"/>
      </h3>
      <xsl:apply-templates select="para"/>
      <ul><xsl:apply-templates select="key('book', cites/@book)" mode="link"/></ul>
      <xsl:if test="key('citing', @id)[@subject = current()/@subject]">
        <p>Cited <xsl:value-of select="count(key('citing', @id))"/> times, also within its subject.</p>
      </xsl:if>
    </div>
  </xsl:template>

  <xsl:template match="book" mode="link">
    <li><a href="#{@id}"><xsl:value-of select="substring(title, 1, 24)"/></a></li>
  </xsl:template>
  <xsl:template match="para[1]"><p class="lead"><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="para"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="em[contains(., ' ')]"><b><xsl:apply-templates/></b></xsl:template>
  <xsl:template match="em"><i><xsl:apply-templates/></i></xsl:template>

  <xsl:template name="capitalise">
    <xsl:param name="words"/>
    <xsl:if test="$words">
      <xsl:value-of select="translate(substring($words, 1, 1), 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ')"/>
      <xsl:value-of select="concat(substring(substring-before($words, ' '), 2), ' ')"/>
      <xsl:call-template name="capitalise">
        <xsl:with-param name="words" select="substring-after($words, ' ')"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
